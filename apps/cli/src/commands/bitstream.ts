import { Option, type Command } from 'commander';
import type { BitstreamForm } from '#bitstream';
import { readInput, writeOutput } from '../files.js';
import { fields, report, withProgress, type JsonOption } from '../output.js';
import { registerCompress } from './bitstream-compress.js';
import { registerOptimize } from './bitstream-optimize.js';
import { listPack, registerPack } from './bitstream-pack.js';
import { registerRelocate } from './bitstream-relocate.js';

/** Listed here so that `--help` need not load the library. */
const FORMS = [
  'bit',
  'bin',
  'bin-swapped',
  'bin-bit-reversed',
  'bin-swapped-bit-reversed',
  'rbt',
  'mcs',
] satisfies BitstreamForm[];

const FILE_HELP = 'a .bit, .bin, .rbt or .mcs file, gzipped or not, under any name';

async function load(file: string, progress: (status: string) => void): Promise<Buffer> {
  const { MAX_BITSTREAM_BYTES } = await import('#bitstream');
  progress(`Reading ${file}`);
  return readInput(file, MAX_BITSTREAM_BYTES);
}

async function inspect(file: string, options: JsonOption): Promise<void> {
  const { inspectFile, isPack } = await import('#bitstream');
  const found = await withProgress(async (progress) => {
    const bytes = await load(file, progress);
    return isPack(bytes) ? { pack: bytes } : inspectFile(bytes, file);
  });
  if ('pack' in found) return listPack(found.pack, file, options);
  report(options, found.facts, () => fields(found.lines));
}

async function convert(
  file: string,
  options: JsonOption & { to: BitstreamForm; output: string },
): Promise<void> {
  const { convertFile } = await import('#bitstream');
  const { to: form, output } = options;
  const bytes = await withProgress(async (progress) => {
    let content = convertFile(await load(file, progress), file, form);
    progress(`Writing ${output}`);
    if (/\.gz$/i.test(output)) content = (await import('node:zlib')).gzipSync(content);
    await writeOutput(output, content);
    return content.length;
  });
  report(options, { output, form, bytes }, () => `Wrote ${output}: ${form}, ${bytes} bytes.`);
}

export function register(program: Command): void {
  const bitstream = program.command('bitstream').description('Examine and rewrite bitstream files');
  bitstream
    .command('inspect')
    .description('Check a bitstream, and show its part and its frames; or list a pack')
    .argument('<file>', FILE_HELP)
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      `
Two files with the same frame digest leave the same frames in the device. Of a part that has no
device table, only the packets and CRCs are checked.

Example:
  hotseat bitstream inspect pr_0_uart.bit --json`,
    )
    .action(inspect);
  bitstream
    .command('convert')
    .description('Write the same stream in another form')
    .argument('<file>', FILE_HELP)
    .addOption(new Option('--to <form>', 'the form to write').choices(FORMS).makeOptionMandatory())
    .requiredOption('-o, --output <file>', 'the file to write; gzipped if its name ends in .gz')
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      `
bin-swapped is for Linux's FPGA manager on a Zynq-7000, bin-bit-reversed for raw ICAP or SelectMAP
pins, and mcs for SPI flash.

Example:
  hotseat bitstream convert pr_0_uart.bit --to bin-swapped -o pr_0_uart.bin`,
    )
    .action(convert);
  registerRelocate(bitstream);
  registerOptimize(bitstream);
  registerCompress(bitstream);
  registerPack(bitstream);
}
