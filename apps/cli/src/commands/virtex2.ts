import { InvalidArgumentError, type Command } from 'commander';
import type { Virtex2Device } from '#bitstream';
import type { ContextDatabase, Snapshot } from '#context';
import { HotseatError } from '#errors';
import { readInput, writeOutput } from '../files.js';
import { fields, report, type JsonOption } from '../output.js';

interface Options extends JsonOption {
  flipFlopsOnly?: boolean;
}

interface DatabaseOptions extends Options {
  part?: string;
  mhz: number;
  entries?: boolean;
  output?: string;
}

interface StateOptions extends Options {
  database: string;
  output: string;
  littleEndian?: boolean;
}

/** SelectMAP's fastest clock without the BUSY handshake, and the paper's. */
const DEFAULT_MHZ = 50;
const DATABASE_HELP = "the build's .ll file, or a database made from it";

function megahertz(text: string): number {
  if (/^\d{1,4}(\.\d{1,6})?$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('Give a number of MHz above zero, such as 50 or 33.3.');
}

const withNotes = (text: string, notes: string[]): string =>
  [text, ...notes.map((note) => `Note: ${note}`)].join('\n');

async function openDatabase(path: string, device: Virtex2Device | undefined, options: Options) {
  const bitstream = await import('#bitstream');
  const context = await import('#context');
  const bytes = await readInput(path, bitstream.MAX_LOGIC_LOCATION_BYTES);
  if (context.isContextDatabase(bytes)) {
    const database = context.decodeContextDatabase(bytes, path);
    if (!device || device.name === database.device.name) return { database, notes: [] };
    throw new HotseatError(
      'refused',
      `${path} is a database for ${database.device.name}, not ${device.name}. Check the part.`,
    );
  }
  const locations = bitstream.parseLogicLocations(bytes, path);
  if (!device) {
    throw new HotseatError('invalid-input', `${path} does not name its part. Give it with --part.`);
  }
  const listing = bitstream.checkVirtex2Locations(device, locations, path);
  const { otherState, outputs } = listing;
  const notes = [
    otherState.length > 0 && `RAM and I/O register bits are left out: ${otherState.length}.`,
    outputs.length > 0 && `Outputs that may be registered are left out: ${outputs.length}.`,
  ].filter((note) => note !== false);
  return { database: context.buildContextDatabase(device, listing, path, options), notes };
}

async function describeDatabase(path: string, options: DatabaseOptions): Promise<void> {
  const { findVirtex2, hex32 } = await import('#bitstream');
  const { encodeContextDatabase, modelSwitchTime } = await import('#context');
  const { part, mhz, output } = options;
  const named = part === undefined ? undefined : findVirtex2(part);
  const { database, notes } = await openDatabase(path, named, options);
  const { device, columns, bits, bitCount, stateClass } = database;
  if (output !== undefined) await writeOutput(output, encodeContextDatabase(database));

  const time = modelSwitchTime(device, columns.length, mhz);
  const baseline = modelSwitchTime(device, columns.length, mhz, 'separate');
  const entries = database.entries.map((entry) => entry.toString(2).padStart(10, '0'));
  const value = {
    part: device.name,
    bitCount,
    stateClass,
    databaseBits: bits,
    entries,
    frameAddresses: columns.map(hex32),
    megahertz: mhz,
    modelled: time,
    modelledFrameByFrame: baseline,
    output: output ?? null,
    notes,
  };
  const us = (microseconds: number): string => `${microseconds.toFixed(2)} µs`;
  const summary = fields({
    part: device.name,
    'flip-flops': bitCount,
    database: `${bits} bits in ${entries.length} entries`,
    'reads from': value.frameAddresses.join(', '),
    'frames read': `${time.framesRead} with pad frames, ${time.readBytes} bytes`,
    'modelled time':
      `${us(time.totalMicroseconds)} at ${mhz} MHz: ${us(time.readMicroseconds)} to save, ` +
      `${us(time.configureMicroseconds)} to restore`,
    'frame by frame': `${us(baseline.totalMicroseconds)}, ${baseline.framesRead} frames`,
    wrote: output,
  });
  report(options, value, () =>
    withNotes([summary, ...(options.entries ? entries : [])].join('\n'), notes),
  );
}

async function openBuild(path: string, options: StateOptions) {
  const { decodeVirtex2, MAX_BITSTREAM_BYTES, readBitstream } = await import('#bitstream');
  const { checkVirtex2Build } = await import('#context');
  const { header, words } = readBitstream(await readInput(path, MAX_BITSTREAM_BYTES), path);
  const build = decodeVirtex2(words, path);
  const { database, notes } = await openDatabase(options.database, build.device, options);
  checkVirtex2Build(database, build, path);
  return { header, build, database, notes };
}

async function summarise(options: StateOptions, snapshot: Snapshot, notes: string[]) {
  const { stateDigest } = await import('#context');
  const { output } = options;
  const { bitCount, stateClass } = snapshot;
  const digest = stateDigest(snapshot);
  report(options, { output, bitCount, stateClass, stateDigest: digest, notes }, () =>
    withNotes(fields({ wrote: output, state: `${bitCount} bits`, digest }), notes),
  );
}

async function readFrames(database: ContextDatabase, path: string, littleEndian = false) {
  const { MAX_STREAM_BYTES } = await import('#bitstream');
  const { framesOfVirtex2Readback } = await import('#context');
  const bytes = await readInput(path, MAX_STREAM_BYTES);
  if (bytes.length % 4 !== 0) {
    throw new HotseatError(
      'invalid-input',
      `${path} is not a raw readback: its ${bytes.length} bytes are not whole 32-bit words. Check the file.`,
    );
  }
  const words = Uint32Array.from({ length: bytes.length / 4 }, (_, word) =>
    littleEndian ? bytes.readUInt32LE(4 * word) : bytes.readUInt32BE(4 * word),
  );
  return framesOfVirtex2Readback(database, words, path);
}

async function extract(buildPath: string, path: string, options: StateOptions): Promise<void> {
  const { encodeSnapshot, extractVirtex2State, readbackResembles } = await import('#context');
  const { build, database, notes } = await openBuild(buildPath, options);
  const frames = await readFrames(database, path, options.littleEndian);
  const snapshot = extractVirtex2State(database, frames);
  await writeOutput(options.output, encodeSnapshot(snapshot));
  const unlike =
    'The readback differs from the build outside its flip-flops: check that it is of this ' +
    'build, and its byte order.';
  await summarise(options, snapshot, readbackResembles(build, frames) ? notes : [...notes, unlike]);
}

async function apply(buildPath: string, path: string, options: StateOptions): Promise<void> {
  const { writeBitstream } = await import('#bitstream');
  const { applyVirtex2State, decodeSnapshot, MAX_SNAPSHOT_BYTES } = await import('#context');
  const { header, build, database, notes } = await openBuild(buildPath, options);
  const snapshot = decodeSnapshot(await readInput(path, MAX_SNAPSHOT_BYTES), path);
  const words = applyVirtex2State(database, build, snapshot, buildPath);
  const part = build.device.name.replace(/^xc/, '');
  const madeUp = { design: 'hotseat', part, date: '1970/01/01', time: '00:00:00' };
  await writeOutput(options.output, writeBitstream({ header: header ?? madeUp, words }, 'bit'));
  await summarise(options, snapshot, notes);
}

const shared = (command: Command): Command =>
  command
    .option('--flip-flops-only', 'accept a design with RAM or I/O registers, and leave them out')
    .option('--json', 'print JSON');

const onBuild = (command: Command): Command =>
  shared(command)
    .argument('<build>', 'a partial or full Virtex-II bitstream, in any form')
    .requiredOption('--database <file>', DATABASE_HELP);

export function register(program: Command): void {
  const virtex2 = program
    .command('virtex2')
    .description("Locate, extract and restore a Virtex-II circuit's flip-flops");

  shared(virtex2.command('database'))
    .description('Build the context database, and show its size and the modelled switch time')
    .argument('<file>', DATABASE_HELP)
    .option('--part <name>', 'the part that the .ll file is for, xc2v40 to xc2v8000')
    .option('--mhz <number>', 'the SelectMAP clock', megahertz, DEFAULT_MHZ)
    .option('--entries', 'list the 10-bit entries too')
    .option('-o, --output <file>', 'store the database')
    .addHelpText(
      'after',
      '\nExample:\n  hotseat virtex2 database task.ll --part xc2v1000 -o task.db',
    )
    .action(describeDatabase);

  onBuild(virtex2.command('extract'))
    .description("Save a build's flip-flops from a raw readback")
    .argument('<readback>', "the database's reads one after another, or the whole device")
    .requiredOption('-o, --output <file>', 'the snapshot to write')
    .option('--little-endian', "the readback's words are little-endian")
    .addHelpText(
      'after',
      '\nExample:\n  hotseat virtex2 extract task.bit readback.data --database task.db -o task.state',
    )
    .action(extract);

  onBuild(virtex2.command('apply'))
    .description('Write a bitstream that starts in a saved state')
    .argument('<snapshot>', 'from `virtex2 extract`')
    .requiredOption('-o, --output <file>', 'the .bit file to write')
    .addHelpText(
      'after',
      '\nExample:\n  hotseat virtex2 apply task.bit task.state --database task.db -o resumed.bit',
    )
    .action(apply);
}
