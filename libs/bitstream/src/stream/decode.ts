import { HotseatError } from '#errors';
import { BlockType, findDevice, hex32, Register, withoutRevision } from '../devices/index.js';
import type { Device, Frames } from '../devices/index.js';
import { maskBetween } from '../mask.js';
import { damaged } from '../problems.js';
import { checkStream, type StreamSummary } from './check.js';
import { FramePipeline } from './frame-pipeline.js';
import { readPackets } from './packets.js';

/** Its frames are views of the stream's words, and several addresses may share one: copy to edit. */
export interface DecodedStream {
  device: Device;
  /** As the stream gives it, revision bits included. */
  idcode: number;
  /** The final content of each logic and BRAM content frame that is written. */
  frames: Frames;
  /** Of each frame that is written more than once, its contents before the last, in order. */
  earlier: Map<number, Uint32Array[]>;
  /** The first content of each of those, where that is Vivado's blanking pass: on 7-series parts. */
  blanking: Frames;
  /**
   * The mask frames of a 7-series stream with RESET_AFTER_RECONFIG, or the bits that an UltraScale+
   * partial's last section sets.
   */
  mask: Frames;
  /** Whether it leaves some of the part's logic frames unwritten. */
  partial: boolean;
  packets: StreamSummary;
}

/** Feeds each die's packets to a pipeline of its own. */
function follow(words: Uint32Array, name: string, device: Device, pipelines: FramePipeline[]) {
  const visit = (stream: Uint32Array, die: number): void => {
    if (die >= device.dies.length) {
      throw damaged(name, `it has a stream for die ${die + 1}, and ${device.name} has ${die}`);
    }
    const { idcode, slr } = device.dies[die];
    for (const packet of readPackets(stream, name)) {
      const { register, data } = packet;
      if (register === Register.NEXT_SLR) visit(data, die + 1);
      else if (register === Register.IDCODE && withoutRevision(data[0] ^ idcode) !== 0) {
        const values = `${hex32(data[0])}, and not the ${hex32(idcode)} of ${device.name}`;
        throw damaged(name, `its stream for SLR${slr} has IDCODE ${values}`);
      } else pipelines[die].accept(packet);
    }
  };
  visit(words, 0);
}

/** Checks a stream as `checkStream` does, and finds what it leaves in each frame. */
export const decodeStream = (words: Uint32Array, name = 'the bitstream'): DecodedStream =>
  decodeChecked(words, name, checkStream(words, name));

export function decodeChecked(
  words: Uint32Array,
  name: string,
  packets: StreamSummary,
): DecodedStream {
  const { idcode } = packets;
  if (idcode === undefined) {
    throw new HotseatError(
      'invalid-input',
      `${name} writes no IDCODE, so no part would accept frames from it. Generate it again.`,
    );
  }
  const device = findDevice(idcode);

  const frames: Frames = new Map();
  const earlier = new Map<number, Uint32Array[]>();
  const maskFrames: Frames = new Map();
  const store = (address: number, frame: Uint32Array): void => {
    if (device.family.decodeAddress(address).blockType === BlockType.mask) {
      maskFrames.set(address, frame);
      return;
    }
    const before = frames.get(address);
    if (before && !earlier.get(address)?.push(before)) earlier.set(address, [before]);
    frames.set(address, frame);
  };
  const pipelines = device.dies.map((_, die) => new FramePipeline(device, name, store, die));
  follow(words, name, device, pipelines);

  const pass = (at: number): Frames =>
    new Map([...earlier].map(([address, contents]) => [address, contents.at(at) as Uint32Array]));
  const passes =
    device.family.masking === 'columns'
      ? { blanking: pass(0), mask: maskFrames }
      : { blanking: new Map<number, Uint32Array>(), mask: maskBetween(device, pass(-1), frames) };
  const partial = device.rows.some((row) =>
    row.columns.some(({ address }) => !frames.has(address)),
  );
  return { device, idcode, frames, earlier, ...passes, partial, packets };
}
