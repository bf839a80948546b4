// The design that `hotseat build` and `hotseat instrument` are given.
import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import type { Command } from 'commander';
import type { Shell } from '#design';
import { HotseatError } from '#errors';
import type { SourceFile } from '#netlist';
import { readInput } from '../files.js';
import { optimiseOnlyHotWasm } from './wasm-tiering.js';

export interface SourceFlags {
  top: string;
  param?: string[];
  include?: string[];
  netlist?: boolean;
  stateRegister?: string;
}

const MAX_NETLIST_BYTES = 256_000_000;
/** In the header of what Vivado's write_verilog writes. */
const VIVADO_NETLIST = /^\/\/ Tool Version *: *Vivado/m;
const HEADER_LENGTH = 2000;
const MAX_SOURCE_BYTES = 16_000_000;

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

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

export const withSourceFlags = (command: Command): Command =>
  command
    .argument('<source...>', 'Verilog files (.sv for SystemVerilog), or one Yosys netlist (.json)')
    .requiredOption('--top <module>', 'the top module')
    .option('--param <name=value>', 'set a parameter of the top module; may repeat', collect)
    .option('-I, --include <folder>', 'also look here for included files; may repeat', collect)
    .option('--netlist', "the Verilog is a netlist of primitives; Vivado's are recognised");

const isJson = (name: string): boolean => /\.json$/i.test(name);

export async function readSources(paths: string[]): Promise<SourceFile[]> {
  if (paths.length > 1 && paths.some(isJson)) {
    throw new HotseatError('invalid-input', 'a Yosys netlist is a whole design. Give it alone.');
  }
  const { decodeText } = await import('#document');
  const sources: SourceFile[] = [];
  for (const name of paths) {
    const bytes = await readInput(name, isJson(name) ? MAX_NETLIST_BYTES : MAX_SOURCE_BYTES);
    sources.push({ name, text: decodeText(bytes, name) });
  }
  return sources;
}

/** A flat netlist of primitives. With `shell`, blocks are inferred only as far as they fit it. */
export async function netlistOf(
  sources: SourceFile[],
  flags: SourceFlags,
  { shell, onProgress }: { shell?: Shell; onProgress: (status: string) => void },
): Promise<{ json: string; warnings: string[] }> {
  const { top, include = [] } = flags;
  const params = parseParams(flags.param ?? []);
  const { decodeText } = await import('#document');
  const { readNetlist, synthesize, synthesizeToFit } = await import('#netlist');
  const [first] = sources;
  if (isJson(first.name)) {
    if (!flags.param) return { json: readNetlist(first.text, first.name, top), warnings: [] };
    throw new HotseatError('invalid-input', 'a netlist has no parameters left. Leave out --param.');
  }
  const findFile = (wanted: string, from: SourceFile): SourceFile | undefined => {
    const folders = [path.dirname(from.name), ...include, '.'];
    const name = firstFile(
      path.isAbsolute(wanted) ? [wanted] : folders.map((folder) => path.join(folder, wanted)),
    );
    return name === undefined ? undefined : { name, text: decodeText(readFileSync(name), name) };
  };
  const structural = flags.netlist ?? VIVADO_NETLIST.test(first.text.slice(0, HEADER_LENGTH));
  const keepEncoding = flags.stateRegister !== undefined;
  const options = { sources, top, params, findFile, onProgress, structural, keepEncoding };
  optimiseOnlyHotWasm();
  return shell ? synthesizeToFit(options, shell) : synthesize(options);
}
