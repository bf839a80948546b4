import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import hooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import ts from 'typescript-eslint';

const tests = ['**/*.spec.ts', '**/*.fixture.ts', 'test/**/*.ts'];

export default defineConfig(
  { ignores: ['**/dist', '**/generated', 'coverage', '.hotseat'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts', '**/*.tsx'],
    ignores: tests,
    extends: [ts.configs.strictTypeChecked],
    languageOptions: {
      parserOptions: { project: process.env.HOTSEAT_TSCONFIG ?? './tsconfig.json' },
    },
    rules: {
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      // Nest declares its option bags as classes.
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['apps/dashboard/src/**/*.{ts,tsx}'],
    ignores: tests,
    extends: [hooks.configs.flat.recommended],
    languageOptions: { parserOptions: { project: './apps/dashboard/tsconfig.json' } },
  },
  {
    files: tests,
    extends: [ts.configs.recommended],
    languageOptions: { globals: globals.jest },
  },
);
