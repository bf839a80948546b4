import { differingFrames, frameEcc, hex32, storeEcc, writeBit, type Frames } from '#bitstream';
import { HotseatError } from '#errors';
import { isRegister, shapesOf, type CellShape } from './cell-shapes.js';
import type { StateCell, StateLayout } from './state-map.js';

function checkFrames({ device, frameAddresses }: StateLayout, frames: Frames): void {
  const missing = frameAddresses.find(
    (address) => frames.get(address)?.length !== device.family.frameWords,
  );
  if (missing === undefined) return;
  throw new HotseatError(
    'invalid-input',
    `frame ${hex32(missing)} holds state but is missing or incomplete. Supply every frame of the state map.`,
  );
}

function framesUnder(cell: StateCell, shape: CellShape, frames: Frames): Uint32Array[] {
  const under: Uint32Array[] = [];
  for (let frame = 0; frame < shape.frameCount; frame++) {
    under.push(frames.get(cell.address + shape.firstFrame + frame) as Uint32Array);
  }
  return under;
}

const knownPositions = new WeakMap<StateLayout, Uint32Array>();

/** Of each state bit, with the frames that hold state laid end to end. */
function positionsOf(map: StateLayout): Uint32Array {
  const known = knownPositions.get(map);
  if (known) return known;
  const { family } = map.device;
  const [shapes, frameBits] = [shapesOf(family), 32 * family.frameWords];
  const places = new Map(map.frameAddresses.map((address, index) => [address, index]));
  const positions = new Uint32Array(map.bitCount);
  let next = 0;
  for (const { kind, address, offset } of map.cells) {
    const { bitCount, firstFrame, frames, offsets } = shapes[kind];
    const origin = (places.get(address + firstFrame) as number) * frameBits + offset;
    for (let bit = 0; bit < bitCount; bit++)
      positions[next++] = origin + frames[bit] * frameBits + offsets[bit];
  }
  knownPositions.set(map, positions);
  return positions;
}

function endToEnd({ device, frameAddresses }: StateLayout, frames: Frames): Uint32Array {
  const { frameWords } = device.family;
  const words = new Uint32Array(frameAddresses.length * frameWords);
  frameAddresses.forEach((address, index) =>
    words.set(frames.get(address) as Uint32Array, index * frameWords),
  );
  return words;
}

/** The state in these frames, as the cells hold it. Bit `n` is bit `n & 7` of byte `n >> 3`. */
export function extractState(map: StateLayout, frames: Frames): Uint8Array {
  checkFrames(map, frames);
  const [positions, words] = [positionsOf(map), endToEnd(map, frames)];
  const bits = new Uint8Array(Math.ceil(map.bitCount / 8));
  for (let bit = 0; bit < positions.length; bit++) {
    const at = positions[bit];
    bits[bit >>> 3] |= ((words[at >>> 5] >>> (at & 31)) & 1) << (bit & 7);
  }
  return bits;
}

/** `bits` with each bit that a capture writes inverted. RAM is read as it stands, and is kept. */
export function invertCaptured(map: StateLayout, bits: Uint8Array): Uint8Array {
  const shapes = shapesOf(map.device.family);
  const inverted = bits.slice();
  let next = 0;
  for (const { kind } of map.cells) {
    const end = next + shapes[kind].bitCount;
    if (isRegister(kind)) {
      for (let bit = next; bit < end; bit++) inverted[bit >>> 3] ^= 1 << (bit & 7);
    }
    next = end;
  }
  return inverted;
}

function allowBramWrites({ device, cells }: StateLayout, frames: Frames): void {
  const { cells: layout, tiles } = device.family;
  const shape = shapesOf(device.family).bram;
  for (const cell of cells) {
    if (cell.kind !== 'bram' || !layout) continue;
    let tile = 0;
    while (tiles.blockBits(tile).end <= cell.offset) tile++;
    const inhibit = layout.bramWriteInhibitOffset(tile);
    for (const frame of framesUnder(cell, shape, frames)) writeBit(frame, inhibit, 0);
  }
}

function scatter(bits: Uint8Array, positions: Uint32Array, words: Uint32Array): void {
  // A shift reads only the low five bits of its count.
  for (let bit = 0, byte = 0, count = positions.length; bit < count; bit++, byte >>= 1) {
    if ((bit & 7) === 0) byte = bits[bit >> 3];
    const at = positions[bit] | 0;
    words[at >> 5] = (words[at >> 5] & ~(1 << at)) | ((byte & 1) << at);
  }
}

/** Copies of the frames that hold state, with `bits` in them and their ECC not yet corrected. */
export function writeState(map: StateLayout, frames: Frames, bits: Uint8Array): Frames {
  checkFrames(map, frames);
  if (bits.length !== Math.ceil(map.bitCount / 8)) {
    throw new HotseatError(
      'refused',
      `${bits.length} bytes of state do not fit a build with ${map.bitCount} state bits. ` +
        'Use the build that the snapshot was taken from.',
    );
  }
  const [positions, words] = [positionsOf(map), endToEnd(map, frames)];
  scatter(bits, positions, words);
  const { frameWords } = map.device.family;
  const copies: Frames = new Map(
    map.frameAddresses.map((address, index) => [
      address,
      words.subarray(index * frameWords, (index + 1) * frameWords),
    ]),
  );
  allowBramWrites(map, copies);
  return copies;
}

/**
 * The build's frames, starting in this state. The build is not changed, and the result shares
 * with it every frame that is the same, ECC included.
 */
export function patchState(map: StateLayout, frames: Frames, bits: Uint8Array): Frames {
  const changed = differingFrames(frames, writeState(map, frames, bits));
  const patched = new Map(frames);
  changed.forEach((frame, address) => patched.set(address, frame));
  // Memories do not count towards the ECC. These are copies already, so it is corrected in place.
  for (const { kind, address } of map.cells) {
    const frame = isRegister(kind) && changed.get(address);
    if (!frame) continue;
    storeEcc(map.device.family, frame, frameEcc(map.device, patched, address));
    changed.delete(address);
  }
  return patched;
}
