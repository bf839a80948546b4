import { Option, type Command } from 'commander';
import type { OrcaLoad } from '#bitstream';
import { HotseatError } from '#errors';
import { readInput } from '../files.js';
import { report } from '../output.js';
import { partId, wholeNumber } from './arguments.js';
import { example, readDesign, reportWritten, save, saveLoads } from './streams.js';
import { STREAM_HELP, withStreamOutput, type OutputOptions } from './streams.js';

async function fromMif(
  files: string[],
  options: OutputOptions & { block: number; into?: string; partId?: number },
): Promise<void> {
  const { MAX_MIF_BYTES, ORCA_RAM, parseMif } = await import('#bitstream');
  if (options.block >= ORCA_RAM.blocks) {
    throw new HotseatError('invalid-input', `--block must be from 0 to ${ORCA_RAM.blocks - 1}.`);
  }
  const load: OrcaLoad = options.into
    ? await readDesign([options.into])
    : { partId: options.partId, addressing: 'explicit', frames: new Map(), blocks: new Map() };
  for (const file of files) {
    const blocks = parseMif(await readInput(file, MAX_MIF_BYTES), file, options.block);
    for (const [address, block] of blocks) load.blocks.set(address, block);
  }
  reportWritten(options, await saveLoads([load], options));
}

async function toMif(file: string, options: OutputOptions & { block?: number }): Promise<void> {
  const { formatMif } = await import('#bitstream');
  const { block, output } = options;
  const held = [...(await readDesign([file])).blocks].sort(([a], [b]) => a - b);
  const chosen = new Map(held.filter(([address]) => address === (block ?? address)));
  if (chosen.size === 0) {
    const present = held.map(([address]) => address).join(', ');
    throw new HotseatError(
      'not-found',
      present
        ? `${file} has no RAM block ${String(block)}. It has ${present}.`
        : `${file} holds no block RAM.`,
    );
  }
  await save(output, formatMif(chosen, block));
  const blocks = [...chosen.keys()];
  report(options, { output, blocks }, () => `Wrote ${output}: RAM blocks ${blocks.join(', ')}.`);
}

export function registerRam(orca: Command): void {
  example(
    withStreamOutput(orca.command('from-mif'))
      .description('Make a block RAM stream of .mif files')
      .argument('<files...>', 'lines of ADDRESS : DATA ...; a later file replaces whole blocks')
      .option('--block <number>', 'the RAM block that holds address 0', wholeNumber, 0)
      .option('--into <file>', "keep this stream's array and its other blocks")
      .addOption(
        new Option('--part-id <hex>', 'open the stream with an ID frame')
          .argParser(partId)
          .conflicts('into'),
      ),
    'from-mif table.mif --block 3 --into top.bit -o top-table.bit',
  ).action(fromMif);
  example(
    orca
      .command('to-mif')
      .description("Write a stream's block RAM as a .mif file")
      .argument('<file>', STREAM_HELP)
      .option('--block <number>', 'only this block, from address 0', wholeNumber)
      .requiredOption('-o, --output <file>', 'the file to write'),
    'to-mif top.bit --block 3 -o table.mif',
  ).action(toMif);
}
