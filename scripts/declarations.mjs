// Writes the SDK's .d.ts files beside its built code. Only packages need them, so a build does not.
import ts from 'typescript';

const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, process.cwd());
const program = ts.createProgram(['libs/sdk/src/index.ts'], {
  ...options,
  baseUrl: process.cwd(),
  declaration: true,
  emitDeclarationOnly: true,
  noCheck: true,
});
const { diagnostics, emitSkipped } = program.emit();
if (emitSkipped || diagnostics.length > 0) {
  console.error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  process.exit(1);
}
