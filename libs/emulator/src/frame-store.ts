import { readBit, type BitPosition } from '#bitstream/devices';
import type { FrameAccess } from './circuit.js';

/** Frames by address. Each comes into being, with every word `fill`, when it is first asked for. */
export class FrameStore {
  readonly frames = new Map<number, Uint32Array>();

  constructor(
    private readonly frameWords: number,
    private readonly fill = 0,
  ) {}

  readonly frame: FrameAccess = (address) => {
    let frame = this.frames.get(address);
    if (!frame) {
      frame = new Uint32Array(this.frameWords).fill(this.fill);
      this.frames.set(address, frame);
    }
    return frame;
  };
}

export const isSet = (frame: FrameAccess, { address, offset }: BitPosition): boolean =>
  readBit(frame(address), offset) === 1;
