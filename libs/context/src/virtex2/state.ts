import { emitVirtex2Resume, hex32, readBit, writeBit } from '#bitstream';
import type { Frames, Virtex2Stream } from '#bitstream';
import { HotseatError } from '#errors';
import { checkSnapshotFits, type Snapshot } from '../snapshot.js';
import type { ContextDatabase } from './database.js';

function frameOf(frames: Frames, address: number, name: string): Uint32Array {
  const frame = frames.get(address);
  if (frame) return frame;
  throw new HotseatError(
    'refused',
    `${name} lacks frame ${hex32(address)}, which holds flip-flops of the database. ` +
      'Give the bitstream and the .ll file of one build.',
  );
}

/** The paper's state filter. Bits are the flip-flops' own values, from each byte's lowest. */
export function extractVirtex2State(database: ContextDatabase, captured: Frames): Snapshot {
  const { device, flipFlops, bitCount, stateClass } = database;
  const bits = new Uint8Array(Math.ceil(bitCount / 8));
  flipFlops.forEach((flipFlop, index) => {
    const { address, offset } = device.cellOf(flipFlop);
    const value = readBit(frameOf(captured, address, 'the readback'), offset) ^ 1;
    bits[index >> 3] |= value << (index & 7);
  });
  return { stateClass, bitCount, bits, cycles: 0, progress: new Uint8Array() };
}

/** Refuses a build that cannot be the one that the database was made for. */
export function checkVirtex2Build(
  { device, flipFlops }: ContextDatabase,
  build: Virtex2Stream,
  name: string,
): void {
  if (build.device.name !== device.name) {
    throw new HotseatError(
      'refused',
      `${name} is for ${build.device.name}, and the database for ${device.name}. ` +
        'Give the bitstream and the database of one build.',
    );
  }
  if (build.secured) {
    throw new HotseatError(
      'refused',
      `${name} turns readback off, so its state cannot be saved. Build it with -g Security:None.`,
    );
  }
  for (const flipFlop of flipFlops) frameOf(build.frames, device.cellOf(flipFlop).address, name);
}

/** A stream that loads the build and starts it in the saved state. */
export function applyVirtex2State(
  database: ContextDatabase,
  build: Virtex2Stream,
  snapshot: Snapshot,
  name = 'the build',
): Uint32Array {
  checkVirtex2Build(database, build, name);
  checkSnapshotFits(snapshot, database);
  const changed: Frames = new Map();
  database.flipFlops.forEach((flipFlop, index) => {
    const { address, offset } = database.device.cellOf(flipFlop);
    const frame = changed.get(address) ?? frameOf(build.frames, address, name).slice();
    writeBit(frame, offset, ((snapshot.bits[index >> 3] >> (index & 7)) & 1) ^ 1);
    changed.set(address, frame);
  });
  return emitVirtex2Resume(build, changed, name);
}

/** Whether the frames equal the build's but for flip-flops, all of which a capture overwrites. */
export function readbackResembles({ device, frames }: Virtex2Stream, captured: Frames): boolean {
  const cells = device.flipFlopMask();
  return [...captured].every(
    ([address, frame]) =>
      frames.get(address)?.every((word, at) => ((word ^ frame[at]) & ~cells[at]) === 0) ?? true,
  );
}
