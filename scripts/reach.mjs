// Finds what a built file needs at run time, or a .d.ts file at compile time: imports, late ones
// included, and the workers and folders that it names with `installedPath`.
import fs from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import path from 'node:path';
import ts from 'typescript';

const resolveSubpath = createRequire(path.resolve('package.json')).resolve;

function referencesIn(file) {
  const text = fs.readFileSync(file, 'utf8');
  const found = { imports: [], paths: [] };
  const literal = (node) => {
    if (ts.isStringLiteralLike(node)) return node.text;
    throw new Error(
      `${file} loads a file by a computed name, which cannot be packed. Spell it out.`,
    );
  };
  const visit = (node) => {
    if (node.moduleSpecifier) found.imports.push(literal(node.moduleSpecifier));
    else if (ts.isImportTypeNode(node)) found.imports.push(literal(node.argument.literal));
    else if (ts.isCallExpression(node)) {
      const { expression: callee, arguments: args } = node;
      if (callee.kind === ts.SyntaxKind.ImportKeyword) found.imports.push(literal(args[0]));
      if (callee.text === 'installedPath') found.paths.push(path.join(...args.map(literal)));
    }
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(file, text, ts.ScriptTarget.Latest));
  return found;
}

/** The files and folders that `entries` reach, relative to the checkout, and the packages. */
export function reach(entries) {
  const files = new Set(entries.map(path.normalize));
  const packages = new Set();
  // A set's iterator also visits what is added on the way.
  for (const file of files) {
    if (!/\.(js|d\.ts)$/.test(file)) continue;
    const add = (target) =>
      files.add(file.endsWith('.d.ts') ? target.replace(/\.js$/, '.d.ts') : target);
    const { imports, paths } = referencesIn(file);
    paths.forEach(add);
    for (const name of imports) {
      if (name.startsWith('.')) add(path.join(path.dirname(file), name));
      else if (name.startsWith('#')) add(path.relative('.', resolveSubpath(name)));
      else if (!isBuiltin(name)) packages.add(/^(@[^/]+\/)?[^/]+/.exec(name)[0]);
    }
  }
  return { files: [...files], packages: [...packages].sort() };
}
