// Reading and writing the files of `hotseat orca`.
import type { Command } from 'commander';
import type { OrcaForm, OrcaLoad } from '#bitstream';
import { HotseatError } from '#errors';
import { readInput, writeOutput } from '../files.js';
import { report, type JsonOption } from '../output.js';

export interface OutputOptions extends JsonOption {
  output: string;
  mirror?: boolean;
}

export const STREAM_HELP = 'an ORCA .bit, .rbt or .mcs file, mirrored or not, gzipped or not';

export const example = (command: Command, line: string, note?: string): Command =>
  command
    .option('--json', 'print JSON')
    .addHelpText('after', `${note ? `\n${note}\n` : ''}\nExample:\n  hotseat orca ${line}`);

export const withStreamOutput = (command: Command): Command =>
  command
    .requiredOption('-o, --output <file>', 'the file to write: .rbt, .mcs, or else binary')
    .option('--mirror', 'mirror its bytes, as those of an .mcs always are');

export async function readBytes(file: string): Promise<Buffer> {
  const { MAX_ORCA_FILE_BYTES } = await import('#bitstream');
  return readInput(file, MAX_ORCA_FILE_BYTES);
}

export async function readLoads(file: string): Promise<OrcaLoad[]> {
  const { decodeOrca, readOrcaFile } = await import('#bitstream');
  return decodeOrca(readOrcaFile(await readBytes(file), file).stream, file).loads;
}

/** One device's streams, each laid over those before it. */
export async function readDesign(files: string[]): Promise<OrcaLoad> {
  const { overlayLoads } = await import('#bitstream');
  const found: OrcaLoad[] = [];
  for (const file of files) {
    const loads = await readLoads(file);
    if (loads.length > 1) {
      throw new HotseatError(
        'invalid-input',
        `${file} is for a chain of ${loads.length} devices. Take one out with \`hotseat orca split\`.`,
      );
    }
    found.push(loads[0]);
  }
  return found.reduce((design, next) => overlayLoads(design, next));
}

export function formOf(output: string): OrcaForm {
  if (/\.rbt(\.gz)?$/i.test(output)) return 'rbt';
  return /\.mcs(\.gz)?$/i.test(output) ? 'mcs' : 'bit';
}

export async function save(output: string, content: Uint8Array | string): Promise<void> {
  const zipped = /\.gz$/i.test(output);
  await writeOutput(output, zipped ? (await import('node:zlib')).gzipSync(content) : content);
}

export interface Written {
  output: string;
  form: OrcaForm;
  mirrored: boolean;
  bits: number;
}

export async function saveStream(
  stream: Uint8Array,
  output: string,
  mirrored: boolean,
): Promise<Written> {
  const { writeOrcaFile } = await import('#bitstream');
  const form = formOf(output);
  await save(output, writeOrcaFile({ form, mirrored, stream }));
  return { output, form, mirrored, bits: 8 * stream.length };
}

export async function saveLoads(
  loads: OrcaLoad[],
  { output, mirror }: OutputOptions,
): Promise<Written> {
  const { encodeOrca } = await import('#bitstream');
  return saveStream(encodeOrca(loads), output, mirror ?? formOf(output) === 'mcs');
}

export const writtenText = ({ output, form, mirrored, bits }: Written): string =>
  `Wrote ${output}: ${form}, ${mirrored ? '' : 'not '}mirrored, ${bits} bits.`;

export const reportWritten = (options: JsonOption, written: Written): void =>
  report(options, written, () => writtenText(written));
