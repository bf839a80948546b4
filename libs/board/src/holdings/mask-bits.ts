// UltraScale and UltraScale+: every slot's mask bits are set, but for the one that is being worked on.
import { type Frames, Sections, StreamWriter, withMaskBits } from '#bitstream';
import type { Slot } from '#design';
import { type Exposure, Holdings, type Load } from './holdings.js';

export class MaskBitHoldings extends Holdings {
  private readonly sections = new Sections(this.device, this.die);
  /**
   * By slot, the stream that closes a mask which may be open. A save that fails leaves its job in
   * the slot to be saved again, and until then a neighbour's GRESTORE must not reach it.
   */
  private readonly unclosed = new Map<string, Uint32Array>();

  protected noteMask(): void {
    this.unclosed.clear();
  }

  expose(slot: Slot, frames: Frames): Exposure {
    const { strays, open, close } = this.masking(slot, frames);
    return {
      before: [...strays, this.sections.mask(open)],
      opening: new StreamWriter(this.device, this.die).begin().finish(),
      after: [close],
    };
  }

  partial({ slot, image, frames, outgoing }: Load): Uint32Array[] {
    const { sections } = this;
    const { strays, open, close } = this.masking(slot, frames);
    // Any clearing file of a slot opens the same mask, so where the last module's is not known,
    // the next one's will do.
    const clearing = [outgoing, image.blanking].find((each) => each?.size) ?? open;
    // What a mask section leaves in a frame's other bits is not known, so those frames go again.
    const again = [...clearing.keys(), ...image.changing].filter((address) => frames.has(address));
    const last: Frames = new Map(again.map((at) => [at, frames.get(at) as Uint32Array]));
    open.forEach((frame, address) => last.set(address, frame));

    const body = this.body(slot, image, { start: () => sections.openLoad(), apart: slot.mask });
    const load = this.store(new StreamWriter(this.device, this.die).verbatim(body), last);
    return [...strays, sections.mask(clearing), sections.stop(), sections.closeLoad(load), close];
  }

  private masking({ name, mask }: Slot, frames: Frames) {
    const close = this.sections.mask(withMaskBits(this.device, frames, mask, true));
    this.unclosed.delete(name);
    const strays = [...this.unclosed.values()];
    this.unclosed.set(name, close);
    return { strays, open: withMaskBits(this.device, frames, mask, false), close };
  }
}
