import { HotseatError } from '#errors';
import { Command, hex32, lookUpVirtex2, Virtex2Register as Register } from '../devices/index.js';
import { withoutRevision, type Frames, type Virtex2Device } from '../devices/index.js';
import { VIRTEX2_CRC_BYPASS as BYPASS, VIRTEX2_SECURITY_BITS } from '../devices/index.js';
import { damaged } from '../problems.js';
import { crcAfter } from './crc.js';
import { FrameBuffer } from './frame-buffer.js';
import { namesVirtex2, readVirtex2Packets, type Virtex2Packet } from './packets.js';

export interface Virtex2Stream {
  words: Uint32Array;
  device: Virtex2Device;
  idcode: number;
  /** As the stream leaves them. They are views of `words`. */
  frames: Frames;
  partial: boolean;
  /** The frame addresses that a debug stream names, in its order. */
  announced: number[];
  crcChecks: number;
  /** Whether it turns readback off. */
  secured: boolean;
  /** How often each register is written, and each command given. */
  registers: Record<string, number>;
  commands: Record<string, number>;
}

const namesOf = (table: Record<string, number>): Map<number, string> =>
  new Map(Object.entries(table).map(([name, value]) => [value, name]));
const REGISTER_NAMES = namesOf(Register);
const COMMAND_NAMES = namesOf(Command);

const unsupported = (name: string, cause: string): HotseatError =>
  new HotseatError('unsupported', `${name} ${cause}.`);

/** Checks the packets and every CRC, before anything is made of what they say. */
function survey(words: Uint32Array, name: string): { idcode: number; crcChecks: number } {
  let [crc, crcChecks, bypassed] = [0, 0, false];
  let idcode: number | undefined;
  const check = (stated: number, { at }: Virtex2Packet): void => {
    const expected = bypassed ? BYPASS.value : crc;
    if (stated !== expected) {
      const values = `it states ${hex32(stated)}, and should be ${hex32(expected)}`;
      throw damaged(name, `the CRC of the packet at word ${at} does not match: ${values}`);
    }
    if (!bypassed) crcChecks++;
    crc = 0;
  };
  for (const packet of readVirtex2Packets(words, name)) {
    const { register, data, autoCrc } = packet;
    if (register === Register.KEY || register === Register.CBC) {
      throw unsupported(name, 'is encrypted. Generate it again with -g Encrypt:No');
    }
    if (register === Register.IDCODE) idcode ??= data[0];
    if (register === Register.COR) bypassed = (data[0] & BYPASS.corBit) !== 0;
    if (register === Register.CRC) data.forEach((stated) => check(stated, packet));
    else crc = crcAfter(crc, register, data);
    if (autoCrc !== undefined) check(autoCrc, packet);
  }
  return { idcode: idcode ?? 0, crcChecks };
}

/** The frames that a Virtex-II stream leaves in its device. Throws unless it is whole and sound. */
export function decodeVirtex2(words: Uint32Array, name = 'the bitstream'): Virtex2Stream {
  if (!namesVirtex2(words)) {
    throw unsupported(name, "writes no Virtex-II's IDCODE. See `hotseat bitstream inspect`");
  }
  const { idcode, crcChecks } = survey(words, name);
  const device = lookUpVirtex2(idcode);
  if (!device) {
    const known = 'xc2v40 to xc2v8000 are known';
    throw unsupported(name, `is for an unknown Virtex-II (IDCODE ${hex32(idcode)}): ${known}`);
  }

  let [position, secured] = [0, false];
  const fail = (problem: string): never => {
    throw damaged(name, `the packet at word ${position} ${problem}`);
  };
  const buffer = new FrameBuffer(device, fail);
  const registers: Record<string, number> = {};
  const commands: Record<string, number> = {};
  const count = (counts: Record<string, number>, key = ''): void => {
    counts[key] = (counts[key] ?? 0) + 1;
  };
  const writeWord = (register: number, word: number): void => {
    if (register === Register.FAR) buffer.seek(word);
    else if (register === Register.LOUT) buffer.announce(word);
    else if (register === Register.CTL) secured ||= (word & VIRTEX2_SECURITY_BITS) !== 0;
    else if (register === Register.CMD) {
      if (word > Command.DESYNC) fail(`gives the unknown command ${word}`);
      count(commands, COMMAND_NAMES.get(word));
      buffer.obey(word);
    } else if (register === Register.FLR && word !== device.frameWords - 1) {
      fail(
        `sets frames of ${word + 1} words, and those of ${device.name} have ${device.frameWords}`,
      );
    } else if (register === Register.IDCODE && withoutRevision(word) !== device.part.idcode) {
      fail(`names a second part, ${hex32(word)}`);
    } else if (register === Register.FDRO || register === Register.STAT) {
      fail('writes a register that can only be read');
    }
  };
  for (const { register, data, at } of readVirtex2Packets(words, name)) {
    position = at;
    count(registers, REGISTER_NAMES.get(register));
    if (register === Register.FDRI) buffer.push(data);
    else if (register === Register.MFWR) buffer.copy(data);
    else data.forEach((word) => writeWord(register, word));
  }
  const { frames, announced } = buffer;
  const partial = frames.size < device.order.length;
  return {
    words,
    device,
    idcode,
    frames,
    partial,
    announced,
    crcChecks,
    secured,
    registers,
    commands,
  };
}
