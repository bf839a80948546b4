import type { Command } from 'commander';
import type { DecodedStream, Region } from '#bitstream';
import type { StateMap, StateSources } from '#context';
import { HotseatError } from '#errors';
import { readInput, writeOutput } from '../files.js';
import { fields, report, type JsonOption } from '../output.js';

interface BuildOptions extends JsonOption {
  output: string;
  ll?: string;
  cells?: string;
}

interface ExtractOptions extends BuildOptions {
  littleEndian?: boolean;
  skipBram?: boolean;
}

const WITHOUT_BRAM = 'BRAM contents are left out, so this is not all of the state.';
const ANOTHER_DESIGN =
  'The readback differs from the build outside its state: is it of this build?';
const WITHOUT_IO = 'I/O registers are included only if a .ll file lists them.';

/** Reads a build, and refuses one that a readback cannot save. */
async function openBuild(path: string, options: BuildOptions) {
  const bitstream = await import('#bitstream');
  const { describeBuriedState, findBuriedState, parseCellMap } = await import('#context');
  const file = bitstream.readBitstream(await readInput(path, bitstream.MAX_BITSTREAM_BYTES), path);
  const stream = bitstream.decodeStream(file.words, path);
  const { device, frames } = stream;
  if (frames.size === 0) {
    throw new HotseatError('invalid-input', `${path} writes no frames. Name a design's bitstream.`);
  }
  const shares = device.family.masking === 'tiles' && stream.partial && stream.mask.size > 0;
  const region = shares ? bitstream.regionOfPartial(device, frames, stream.mask) : undefined;
  const sources: StateSources = { device, frames, region };
  const read = (name: string) => readInput(name, bitstream.MAX_LOGIC_LOCATION_BYTES);
  if (options.ll) {
    sources.locations = bitstream.parseLogicLocations(await read(options.ll), options.ll);
  }
  if (options.cells) sources.cellMap = parseCellMap(await read(options.cells), options.cells);

  const buried = findBuriedState(device, frames, sources);
  if (buried.length > 0) {
    const remedy = buried.every(({ kind }) => kind === 'unproven')
      ? 'Give its --ll and --cells.'
      : 'Build it with those registers in flip-flops.';
    throw new HotseatError(
      'refused',
      `${path} has buried state, which no readback reaches: ${describeBuriedState(buried)}. ${remedy}`,
    );
  }
  return { header: file.header, stream, sources };
}

async function summarise(options: BuildOptions, map: StateMap, bits: Uint8Array, notes: string[]) {
  const { countCells, stateDigest } = await import('#context');
  const { output } = options;
  const { bitCount, stateClass } = map;
  const cells = countCells(map);
  const digest = stateDigest(bits);
  const stateFrames = map.frameAddresses.length;
  const held = Object.entries(cells).flatMap(([kind, count]) => (count ? `${count} ${kind}` : []));
  const value = { output, bitCount, stateFrames, cells, stateClass, stateDigest: digest, notes };
  report(options, value, () =>
    [
      fields({
        wrote: output,
        state: `${bitCount} bits in ${stateFrames} frames`,
        cells: held.join(', '),
        digest,
      }),
      ...notes.map((note) => `Note: ${note}`),
    ].join('\n'),
  );
}

/** Whether the build uses BRAM whose contents this map leaves out. */
const lacksBram = ({ cells }: StateMap): boolean =>
  cells.some(({ kind }) => kind === 'bram-latch') && !cells.some(({ kind }) => kind === 'bram');

async function writesBram({ device, frames }: DecodedStream): Promise<boolean> {
  const { BlockType } = await import('#bitstream');
  return [...frames.keys()].some(
    (address) => device.family.decodeAddress(address).blockType === BlockType.bramContent,
  );
}

/** Judged by logic frames alone, which every part's table can place. */
const writtenRegion = ({ device, frames }: DecodedStream): Region => ({
  columns: device.rows
    .flatMap(({ columns }) => columns)
    .filter(({ address, frames: count }) =>
      Array.from({ length: count }).some((_, minor) => frames.has(address + minor)),
    )
    .map(({ row, index }) => ({ row, column: index })),
});

async function extract(build: string, path: string, options: ExtractOptions): Promise<void> {
  const { MAX_STREAM_BYTES } = await import('#bitstream');
  const { encodeSnapshot, extractState, framesOfReadback, mapState } = await import('#context');
  const { stream, sources } = await openBuild(build, options);
  const skipBramContents = options.skipBram ?? !(await writesBram(stream));
  const map = mapState({ ...sources, skipBramContents });
  const { frames, resemblesBuild } = framesOfReadback(map, stream.frames, {
    name: path,
    bytes: await readInput(path, MAX_STREAM_BYTES),
    littleEndian: options.littleEndian ?? false,
  });
  const bits = extractState(map, frames);
  const { stateClass, bitCount } = map;
  await writeOutput(
    options.output,
    encodeSnapshot({ stateClass, bitCount, bits, cycles: 0, progress: new Uint8Array() }),
  );
  await summarise(options, map, bits, [
    ...(lacksBram(map) ? [WITHOUT_BRAM] : []),
    ...(resemblesBuild ? [] : [ANOTHER_DESIGN]),
    ...(stream.partial || options.ll ? [] : [WITHOUT_IO]),
  ]);
}

async function apply(build: string, path: string, options: BuildOptions): Promise<void> {
  const { emitPartial, maskFor, writeBitstream } = await import('#bitstream');
  const context = await import('#context');
  const { header, stream, sources } = await openBuild(build, options);
  const snapshot = context.decodeSnapshot(await readInput(path, context.MAX_SNAPSHOT_BYTES), path);
  const withoutBram = context.mapState({ ...sources, skipBramContents: true });
  const whole = snapshot.stateClass !== withoutBram.stateClass && (await writesBram(stream));
  const map = whole ? context.mapState(sources) : withoutBram;
  context.checkSnapshotFits(snapshot, map);

  const { device, blanking } = stream;
  const frames = context.patchState(map, stream.frames, snapshot.bits);
  if (stream.partial && stream.mask.size === 0 && device.family.masking === 'tiles') {
    throw new HotseatError(
      'refused',
      `${build} sets no mask, so its own tiles cannot be told from the static logic in its frames. Push it with its clearing file, and resume the snapshot there.`,
    );
  }
  // Only GRESTORE moves state into flip-flops, and it is not sent without a mask.
  const mask = stream.mask.size > 0 ? stream.mask : maskFor(device, writtenRegion(stream));
  const words = emitPartial({ device, mask, blanking, frames });
  await writeOutput(
    options.output,
    writeBitstream({ header: stream.partial ? header : undefined, words }, 'bit'),
  );
  await summarise(options, map, snapshot.bits, lacksBram(map) ? [WITHOUT_BRAM] : []);
}

const onBuild = (command: Command): Command =>
  command
    .argument('<build>', 'a partial or full bitstream, in any form')
    .option('--ll <file>', "the build's logic location file, which names its flip-flops")
    .option('--cells <file>', "the build's cell map, which names its RAMs")
    .option('--json', 'print the result as JSON');

export function register(program: Command): void {
  const state = program
    .command('state')
    .description("take a circuit's state out of a readback, or put it into a bitstream");

  onBuild(state.command('extract'))
    .description("save a build's state from a raw whole-device readback")
    .argument('<readback>', 'one pad frame, then every frame, row pads included')
    .requiredOption('-o, --output <file>', 'the snapshot to write')
    .option('--little-endian', "the readback's words are little-endian, as a Zynq stores them")
    .option('--skip-bram', 'leave BRAM contents out, for a readback that ends before them')
    .addHelpText(
      'after',
      '\nExample:\n  hotseat state extract uart.bit readback.data --little-endian -o uart.state',
    )
    .action(extract);

  onBuild(state.command('apply'))
    .description('write a partial bitstream that starts in a saved state')
    .argument('<snapshot>', 'from `state extract`; give the same --ll and --cells as then')
    .requiredOption('-o, --output <file>', 'the .bit file to write')
    .addHelpText('after', '\nExample:\n  hotseat state apply uart.bit uart.state -o resumed.bit')
    .action(apply);
}
