// 7-series: a slot's mask is sent before its frames, and stays in force until another slot's is.
import { closePartial, differingFrames, type Frames, openPartial, StreamWriter } from '#bitstream';
import type { Slot } from '#design';
import { type Exposure, Holdings, type Load, NOTHING, PairCache } from './holdings.js';

export class MaskFrameHoldings extends Holdings {
  private mask?: Frames;
  private readonly masks = new PairCache<Uint32Array>();

  override forget(): void {
    super.forget();
    this.mask = undefined;
  }

  protected noteMask({ mask }: Slot): void {
    if (this.traffic.maskPersists && this.traffic.differences) this.mask = mask;
  }

  expose({ mask }: Slot): Exposure {
    return { before: [], opening: this.opening(mask), after: [] };
  }

  partial({ slot, image, frames }: Load): Uint32Array[] {
    const body = this.body(slot, image, {
      start: () => openPartial(new StreamWriter(this.device), true),
      blanking: this.traffic.blanking ? image.blanking : undefined,
    });
    const changing: Frames = new Map();
    for (const address of image.changing) changing.set(address, frames.get(address) as Uint32Array);
    const stream = new StreamWriter(this.device).verbatim(this.opening(slot.mask)).verbatim(body);
    return [closePartial(this.store(stream, changing), true).finish()];
  }

  /** The start of a stream, up to a CRC check with this mask in force. */
  private opening(mask: Frames): Uint32Array {
    const { device, mask: held } = this;
    return this.masks.get(held ?? NOTHING, mask, () => {
      const stream = new StreamWriter(device).begin();
      if (!this.traffic.copies && !held) return stream.mask(mask).crc().finish();
      return this.store(stream, differingFrames(held, mask)).crc().finish();
    });
  }
}
