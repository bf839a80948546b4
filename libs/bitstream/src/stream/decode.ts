import { HotseatError } from '#errors';
import { BlockType, findDevice, type Device, type Frames } from '../devices/index.js';
import { checkStream, type StreamSummary } from './check.js';
import { FramePipeline } from './frame-pipeline.js';
import { otherFamilyOf, unsupportedFamily } from './other-families.js';
import { readPackets } from './packets.js';

/** Its frames are views of the stream's words, and several addresses may share one: copy to edit. */
export interface DecodedStream {
  device: Device;
  /** As the stream gives it, revision bits included. */
  idcode: number;
  /** The final content of each logic and BRAM content frame that is written. */
  frames: Frames;
  /** The first content of each of those that is written more than once: Vivado's blanking pass. */
  blanking: Frames;
  /** Empty unless the stream was written with RESET_AFTER_RECONFIG. */
  mask: Frames;
  /** Whether it leaves some of the part's logic frames unwritten. */
  partial: boolean;
  packets: StreamSummary;
}

function deviceFor(idcode: number, name: string): Device {
  const family = otherFamilyOf(idcode);
  if (family) throw unsupportedFamily(name, family, idcode);
  return findDevice(idcode);
}

/** Checks a stream as `checkStream` does, and finds what it leaves in each frame. */
export function decodeStream(words: Uint32Array, name = 'the bitstream'): DecodedStream {
  const packets = checkStream(words, name);
  const { idcode } = packets;
  if (idcode === undefined) {
    throw new HotseatError(
      'invalid-input',
      `${name} writes no IDCODE, so no part would accept frames from it. Generate it again.`,
    );
  }
  const device = deviceFor(idcode, name);
  if (packets.registers.NEXT_SLR) {
    throw new HotseatError(
      'unsupported',
      `${name} is for a part of several dies, which is not supported. Build it for one of one die.`,
    );
  }

  const frames: Frames = new Map();
  const blanking: Frames = new Map();
  const mask: Frames = new Map();
  const pipeline = new FramePipeline(device, name, (address, frame) => {
    if (device.family.decodeAddress(address).blockType === BlockType.mask) {
      mask.set(address, frame);
      return;
    }
    const earlier = frames.get(address);
    if (earlier && !blanking.has(address)) blanking.set(address, earlier);
    frames.set(address, frame);
  });
  for (const packet of readPackets(words, name)) pipeline.accept(packet);

  const partial = device.rows.some((row) =>
    row.columns.some(({ address }) => !frames.has(address)),
  );
  return { device, idcode, frames, blanking, mask, partial, packets };
}
