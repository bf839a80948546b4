// The configuration logic after the header, a byte at a time. It is a generator so that it can
// wait for its input as the device does: it never looks ahead, and never learns the stream's size.
import { ORCA_RAM, ORCA_STREAM, type OrcaPart } from '#bitstream/devices';

const { preamble, ramPreamble, lengthBytes, stop, idHeader, idBytes } = ORCA_STREAM;
const { addressStart, dataStart, finish, moreComing, postambleBytes } = ORCA_STREAM;

/** The document names the first three. An address that the part lacks is our own strictness. */
export type OrcaError = 'id' | 'alignment' | 'checksum' | 'address';

export class LoadFault extends Error {
  constructor(readonly kind: OrcaError) {
    super(kind);
  }
}

/** The array or the block RAM. A cell is 0 or 1, and a frame that is absent is zero. */
export interface Memory {
  frames: Map<number, Uint8Array>;
  frameCount: number;
  frameBits: number;
  addressBits: number;
}

export interface Memories {
  array: Memory;
  ram: Memory;
}

export const createMemories = ({ frameCount, frameBits }: OrcaPart): Memories => ({
  array: { frames: new Map(), frameCount, frameBits, addressBits: 14 },
  ram: {
    frames: new Map(),
    frameCount: ORCA_RAM.blocks,
    frameBits: ORCA_RAM.words * ORCA_RAM.wordBits,
    addressBits: 6,
  },
});

export type Loading<Result = void> = Generator<undefined, Result, number>;

function* firstAfterIdle(): Loading<number> {
  for (;;) {
    const byte = yield;
    if (byte !== stop) return byte;
  }
}

function* stopBytes(count: number): Loading {
  for (let seen = 0; seen < count; seen++) if ((yield) !== stop) throw new LoadFault('alignment');
}

/** Completes a frame with `count` bytes before its checksum, and returns those. */
function* checked(received: number[], count: number): Loading<number[]> {
  while (received.length <= count) received.push(yield);
  yield* stopBytes(1);
  if (received.reduce((sum, byte) => sum ^ byte) !== 0) throw new LoadFault('checksum');
  return received.slice(0, count);
}

function* dataFrame(first: number, frameBits: number): Loading<Uint8Array> {
  const bytes = yield* checked([first], Math.ceil((2 + frameBits) / 8));
  const cells = new Uint8Array(8 * bytes.length);
  for (let at = 2; at < cells.length; at++) cells[at] = (bytes[at >> 3] >> (7 - (at & 7))) & 1;
  if (cells.subarray(0, -frameBits).includes(1)) throw new LoadFault('alignment');
  return cells.subarray(-frameBits);
}

/** Writes frames as they arrive. It returns whether the postamble says that more is coming. */
function* section({ frames, frameCount, frameBits, addressBits }: Memory): Loading<boolean> {
  for (let address = 0; ;) {
    const first = yield* firstAfterIdle();
    if (first >> 6 === dataStart) {
      const cells = yield* dataFrame(first, frameBits);
      if (address >= frameCount) throw new LoadFault('address');
      frames.set(address++, cells);
      continue;
    }
    if (first >> 6 !== addressStart && first !== moreComing) throw new LoadFault('alignment');
    const second = yield;
    if (second === stop && (first === finish || first === moreComing)) {
      yield* stopBytes(postambleBytes - 2);
      return first === moreComing;
    }
    if (first === moreComing) throw new LoadFault('alignment');
    const bytes = yield* checked([first, second], (2 + addressBits) / 8);
    address = bytes.reduce((high, low) => (high << 8) | low);
    if (address >= frameCount) throw new LoadFault('address');
  }
}

function* opener(byte: number, skipped: number): Loading {
  if ((yield* firstAfterIdle()) !== byte) throw new LoadFault('alignment');
  for (let seen = 0; seen < skipped; seen++) yield;
  yield* stopBytes(1);
}

function* idFrame(partId: number): Loading {
  const bytes = yield* checked([yield* firstAfterIdle()], idBytes);
  const found = bytes.reduce((high, low) => (high << 8n) | BigInt(low), 0n);
  const own = (BigInt(idHeader) << BigInt(8 * (idBytes - 2))) | BigInt(partId);
  if (found !== own) throw new LoadFault('id');
}

/** The rest of the header. It returns the length count. */
export function* readHeader(): Loading<number> {
  let count = 0;
  for (let seen = 0; seen < lengthBytes; seen++) count = (count << 8) | (yield);
  yield* stopBytes(1);
  return count;
}

/** All that is this device's, after a header that opened with `opened`. */
export function* readFrames(opened: number, partId: number, { array, ram }: Memories): Loading {
  if (opened === preamble) {
    yield* idFrame(partId);
    yield* opener(preamble, 0);
  }
  let more = yield* section(opened === preamble ? array : ram);
  while (more) {
    yield* opener(ramPreamble, lengthBytes);
    more = yield* section(ram);
  }
}
