import { HotseatError } from '#errors';
import { Command, Ctl0, hex32, MAX_DIES, Register, withoutRevision } from '../devices/index.js';
import { damaged } from '../problems.js';
import { updateCrc } from './crc.js';
import { otherFamilyOf, unsupportedFamily } from './other-families.js';
import { readPackets, type Packet } from './packets.js';

type Counts = Partial<Record<string, number>>;

export interface StreamSummary {
  idcode?: number;
  /** How many packets write each register, and how often each command is given, by name. */
  registers: Counts;
  commands: Counts;
  /** Whether a CRC vouches for every frame. Some tools write none. */
  crcChecked: boolean;
  /** Of the stream that this one passes on to the next die. */
  next?: StreamSummary;
}

/** Up to Virtex-II and Spartan-3, IDCODE was the register that is now COR1. */
const IDCODE_REGISTERS: number[] = [Register.IDCODE, Register.COR1];
const MAX_COMMAND = 31;

const namesOf = (table: Record<string, number>) =>
  new Map(Object.entries(table).map(([name, value]) => [value, name]));
const REGISTER_NAMES = namesOf(Register);
const COMMAND_NAMES = namesOf(Command);

function tally(counts: Counts, names: Map<number, string>, value: number): void {
  const key = names.get(value) ?? String(value);
  counts[key] = (counts[key] ?? 0) + 1;
}

/** Stops at the first sign of a stream whose remainder would be misread. */
function refuseUnreadable({ register, data }: Packet, summary: StreamSummary, name: string): void {
  const value = data[0];
  const opening = summary.idcode === undefined;
  const family = opening && IDCODE_REGISTERS.includes(register) ? otherFamilyOf(value) : undefined;
  if (family) throw unsupportedFamily(name, family, value);

  const decrypts = register === Register.CTL0 && value & Ctl0.DECRYPT;
  // In those old families, CBC's number is that of the frame length, which is a single word.
  const vector = register === Register.CBC && data.length > 1;
  const ciphered = vector || register === Register.ENCRYPTED_LENGTH;
  if (decrypts || ciphered) {
    throw new HotseatError(
      'unsupported',
      `${name} is encrypted, so its frames cannot be checked nor its state read back. ` +
        'Write it again with BITSTREAM.ENCRYPTION.ENCRYPT set to NO.',
    );
  }
  if (register === Register.LOUT && summary.registers.FDRI) {
    throw new HotseatError(
      'unsupported',
      `${name} is a debug bitstream: it follows each frame with its address, and cannot be ` +
        'loaded as it is. Write it again with BITSTREAM.GENERAL.DEBUGBITSTREAM set to NO.',
    );
  }
}

/** A stream may pass on several, one in each of its sections. */
function passOn(summary: StreamSummary, more: StreamSummary): void {
  const next = (summary.next ??= { registers: {}, commands: {}, crcChecked: true });
  next.idcode ??= more.idcode;
  next.crcChecked &&= more.crcChecked;
  for (const counts of ['registers', 'commands'] as const) {
    for (const [key, count = 0] of Object.entries(more[counts])) {
      next[counts][key] = (next[counts][key] ?? 0) + count;
    }
  }
  if (more.next) passOn(next, more.next);
}

/** The summary of each die's stream, in the order of configuration. */
export const eachDie = (summary: StreamSummary): StreamSummary[] =>
  summary.next ? [summary, ...eachDie(summary.next)] : [summary];

function checkDie(words: Uint32Array, name: string, depth: number): StreamSummary {
  if (depth > MAX_DIES) throw damaged(name, 'it nests more streams than any part has dies');
  const summary: StreamSummary = { registers: {}, commands: {}, crcChecked: true };
  let crc = 0;
  let framesAwaitCrc = false;
  for (const packet of readPackets(words, name)) {
    const { register, data, at } = packet;
    refuseUnreadable(packet, summary, name);
    tally(summary.registers, REGISTER_NAMES, register);
    if (register === Register.CRC) {
      if (data.length !== 1 || data[0] !== crc) {
        const values = `it holds ${hex32(data[0])}, and the data gives ${hex32(crc)}`;
        throw damaged(name, `the CRC at word ${at} does not match: ${values}`);
      }
      crc = 0;
      framesAwaitCrc = false;
      continue;
    }
    crc = updateCrc(crc, register, data);
    if (register === Register.FDRI) framesAwaitCrc = true;
    if (register === Register.NEXT_SLR) passOn(summary, checkDie(data, name, depth + 1));
    if (register === Register.IDCODE) {
      const idcode = data[0];
      summary.idcode ??= idcode;
      if (withoutRevision(idcode) !== withoutRevision(summary.idcode)) {
        throw damaged(name, `it has two IDCODEs, ${hex32(summary.idcode)} and ${hex32(idcode)}`);
      }
    }
    for (const command of register === Register.CMD ? data : []) {
      if (command > MAX_COMMAND) throw damaged(name, `the packet at word ${at} is not a command`);
      tally(summary.commands, COMMAND_NAMES, command);
      if (command !== Command.RCRC) continue;
      // This is how a stream with its CRC turned off passes the place of a check.
      if (framesAwaitCrc) summary.crcChecked = false;
      crc = 0;
      framesAwaitCrc = false;
    }
  }
  if (framesAwaitCrc && summary.registers.CRC) throw damaged(name, 'its final CRC is missing');
  return { ...summary, crcChecked: summary.crcChecked && !framesAwaitCrc };
}

/** Checks that a stream is whole and that its CRCs match. This needs no table of its part. */
export const checkStream = (words: Uint32Array, name = 'the bitstream'): StreamSummary =>
  checkDie(words, name, 1);
