import { DIE_SHIFT, dieOf, hex32, PAD_FRAME, withinDie, type Device } from '#bitstream/devices';
import { portFault } from './port-fault.js';

/** The frame address register, which steps through the part's frames and the pads between rows. */
export class FrameCursor {
  private loaded = 0;
  private index: number;

  constructor(
    private readonly device: Device,
    private readonly die: number,
  ) {
    this.index = device.dies[die].start;
  }

  /** What a read of FAR gives. Over a pad, that is the frame that comes next. */
  get value(): number {
    if (this.index < 0) return this.loaded;
    const { order, family } = this.device;
    const ahead = order.slice(this.index, Math.min(this.index + family.rowPadFrames + 1, this.end));
    return withinDie(ahead.find((address) => address !== PAD_FRAME) ?? family.closingAddress);
  }

  load(address: number): void {
    this.loaded = address;
    this.index = dieOf(address) ? -1 : this.device.indexOf(address | (this.die << DIE_SHIFT));
  }

  /** The current frame's address, or `PAD_FRAME`. */
  current(): number {
    const { order, name } = this.device;
    if (this.index >= 0 && this.index < this.end) return order[this.index];
    const from = hex32(this.loaded);
    throw this.index < 0
      ? portFault(`${name} has no frame ${from}`, 'Check the address written to FAR')
      : portFault(`the burst from ${from} runs past the last frame of ${name}`, 'Shorten it');
  }

  copy(): FrameCursor {
    const copy = new FrameCursor(this.device, this.die);
    copy.loaded = this.loaded;
    copy.index = this.index;
    return copy;
  }

  advance(): void {
    if (this.index >= 0) this.index++;
  }

  private get end(): number {
    return this.device.dies[this.die].end;
  }
}
