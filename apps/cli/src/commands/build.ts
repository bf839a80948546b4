import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { Option, type Command } from 'commander';
import { HotseatError } from '#errors';
import type { SourceFile, Usage } from '#netlist';
import { readInput, writeOutput } from '../files.js';
import { fields, report, withProgress, type JsonOption } from '../output.js';

interface BuildOptions extends JsonOption {
  top: string;
  param?: string[];
  include?: string[];
  output: string;
}

const MAX_SOURCE_BYTES = 16_000_000;

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function parseParams(settings: string[]): Record<string, string> {
  const entries = settings.map((setting): [string, string] => {
    const equals = setting.indexOf('=');
    if (equals > 0) return [setting.slice(0, equals), setting.slice(equals + 1)];
    throw new HotseatError(
      'invalid-input',
      `--param ${setting} is not a setting. Write it as NAME=VALUE.`,
    );
  });
  return Object.fromEntries(entries);
}

/** The first of `candidates` that is a file. */
function firstFile(candidates: string[]): string | undefined {
  for (const name of candidates) {
    const found = statSync(name, { throwIfNoEntry: false });
    if (!found?.isFile()) continue;
    if (found.size <= MAX_SOURCE_BYTES) return name;
    throw new HotseatError(
      'too-large',
      `${name} is larger than the limit of ${MAX_SOURCE_BYTES} bytes.`,
    );
  }
  return undefined;
}

const share = ({ used, available }: Usage['luts']): string =>
  `${used} of ${available} (${Math.round((100 * used) / available)}%)`;

async function build(paths: string[], options: BuildOptions): Promise<void> {
  const { top, output, include = [] } = options;
  const params = parseParams(options.param ?? []);
  const { decodeText } = await import('#document');
  const sources: SourceFile[] = [];
  for (const name of paths) {
    sources.push({ name, text: decodeText(await readInput(name, MAX_SOURCE_BYTES), name) });
  }
  const findFile = (wanted: string, from: SourceFile): SourceFile | undefined => {
    const folders = [path.dirname(from.name), ...include, '.'];
    const name = firstFile(
      path.isAbsolute(wanted) ? [wanted] : folders.map((folder) => path.join(folder, wanted)),
    );
    return name === undefined ? undefined : { name, text: decodeText(readFileSync(name), name) };
  };

  const { implement, synthesize } = await import('#netlist');
  const { bytes, slots, usage, warnings } = await withProgress(async (onProgress) => {
    const synthesis = await synthesize({ sources, top, params, findFile, onProgress });
    onProgress(`Placing ${top}`);
    return { ...implement(synthesis.json), warnings: synthesis.warnings };
  });
  await writeOutput(output, bytes);

  for (const warning of warnings) console.error(`warning: ${warning}`);
  report(options, { output, top, slots, usage, warnings }, () =>
    fields({
      Package: output,
      'Built for': slots.join(', '),
      LUTs: share(usage.luts),
      '  as memory': share(usage.memoryLuts),
      'Flip-flops': share(usage.flipFlops),
      'Carry chains': share(usage.carryChains),
    }),
  );
}

export function register(program: Command): void {
  program
    .command('build')
    .description("compile Verilog into a design package for the virtual part's default shell")
    .argument('<source...>', 'Verilog files; a name that ends in .sv is read as SystemVerilog')
    .requiredOption('--top <module>', 'the top module')
    .option('--param <name=value>', 'set a parameter of the top module; may repeat', collect)
    .option('-I, --include <folder>', 'also look here for included files; may repeat', collect)
    .addOption(
      new Option('--state <access>', 'how state is saved')
        .choices(['readback'])
        .default('readback'),
    )
    .requiredOption('-o, --output <file>', 'the package to write, such as design.hsd')
    .option('--json', 'print the result as JSON')
    .addHelpText(
      'after',
      `
The top module needs ap_clk, ap_rst_n and a 32-bit AXI4-Lite slave s_axi_control_*,
as Vitis HLS writes them. Synthesis takes ten seconds or more.

Example:
  hotseat build examples/lfsr/lfsr.v examples/control-port.v --top lfsr -o lfsr.hsd`,
    )
    .action(build);
}
