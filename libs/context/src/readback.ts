import { BlockType, dieOf, hex32, type Frames } from '#bitstream';
import { HotseatError } from '#errors';
import type { StateMap } from './state-map.js';

/** A raw readback of a whole die: one pad frame and any pipeline words, then every frame, row pads included. */
export interface RawReadback {
  name: string;
  bytes: Uint8Array;
  littleEndian: boolean;
}

/** Some tools read a frame more than they need. */
const SPARE_FRAMES = 1;

function startOf({ device }: StateMap, frameIndex: number): number {
  return 4 * (device.family.readbackLeadWords + frameIndex * device.family.frameWords);
}

/** A frame's place in the readback of its die. */
const placeOf = ({ device }: StateMap, address: number): number =>
  device.indexOf(address) - device.dies[dieOf(address)].start;

function checkLength(map: StateMap, { name, bytes }: RawReadback): void {
  const { device, frameAddresses } = map;
  if (new Set(frameAddresses.map(dieOf)).size > 1) {
    throw new HotseatError(
      'unsupported',
      `the build has state on several dies, and ${name} can be a readback of only one. Give the partial of one slot.`,
    );
  }
  const wholeFrames = device.imageFrames / device.dies.length;
  const endOf = (address: number): number => startOf(map, placeOf(map, address) + 1);
  const beyond = frameAddresses.find((address) => endOf(address) > bytes.length);
  const needed = endOf(frameAddresses.at(-1) ?? device.order[0]);
  if (bytes.length < needed) {
    const content = device.family.decodeAddress(beyond ?? 0).blockType === BlockType.bramContent;
    throw new HotseatError(
      'invalid-input',
      `${name} is too short: it has ${bytes.length} bytes, and the build's state needs ${needed}. ` +
        (content
          ? `It ends before the BRAM contents in frame ${hex32(beyond ?? 0)}. Read the whole ` +
            'device, or pass --skip-bram to leave BRAM contents out.'
          : 'Read the whole device.'),
    );
  }
  if (bytes.length % 4 !== 0 || bytes.length > startOf(map, wholeFrames + SPARE_FRAMES)) {
    throw new HotseatError(
      'invalid-input',
      `${name} is not a raw readback of ${device.name}: it has ${bytes.length} bytes, and a whole ` +
        `one has ${startOf(map, wholeFrames)}, in 32-bit words. Check the file and the part.`,
    );
  }
}

function frameAt(
  map: StateMap,
  { bytes, littleEndian }: RawReadback,
  address: number,
): Uint32Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const start = startOf(map, placeOf(map, address));
  return new Uint32Array(map.device.family.frameWords).map((_, word) =>
    view.getUint32(start + 4 * word, littleEndian),
  );
}

/** The share of the build's non-zero words, in frames without state, that the readback repeats. */
function likeness(map: StateMap, build: Frames, readback: RawReadback): number {
  const withState = new Set(map.frameAddresses);
  let [same, total] = [0, 0];
  for (const [address, frame] of build) {
    const end = startOf(map, placeOf(map, address) + 1);
    if (withState.has(address) || end > readback.bytes.length || !frame.some(Boolean)) continue;
    frameAt(map, readback, address).forEach((word, index) => {
      if (frame[index] === 0) return;
      total++;
      if (frame[index] === word) same++;
    });
  }
  return total === 0 ? 1 : same / total;
}

const ALIKE = 0.9;

/**
 * The frames of a readback that hold the build's state. `resemblesBuild` is false if the rest of
 * it differs from the build, as it does when the device was running something else.
 */
export function framesOfReadback(
  map: StateMap,
  build: Frames,
  readback: RawReadback,
): { frames: Frames; resemblesBuild: boolean } {
  checkLength(map, readback);
  const resemblesBuild = likeness(map, build, readback) >= ALIKE;
  const swapped = { ...readback, littleEndian: !readback.littleEndian };
  if (!resemblesBuild && likeness(map, build, swapped) >= ALIKE) {
    throw new HotseatError(
      'invalid-input',
      `${readback.name} matches the build only as ${swapped.littleEndian ? 'little' : 'big'}-endian ` +
        `words. ${swapped.littleEndian ? 'Pass' : 'Leave out'} --little-endian.`,
    );
  }
  const frames: Frames = new Map(
    map.frameAddresses.map((address) => [address, frameAt(map, readback, address)]),
  );
  return { frames, resemblesBuild };
}
