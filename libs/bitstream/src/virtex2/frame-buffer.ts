import { Command, hex32, VIRTEX2_MFWR_WORDS } from '../devices/index.js';
import type { Frames, Virtex2Device } from '../devices/index.js';

/**
 * Where a stream's frames land. A frame waits in the device's buffer until the next one pushes it
 * into memory, so each burst ends with a pad frame, or with the frame that MFWR then copies.
 */
export class FrameBuffer {
  readonly frames: Frames = new Map();
  /** The addresses that a debug stream announces through LOUT, one after each frame. */
  readonly announced: number[] = [];
  private address?: number;
  private held?: Uint32Array;
  /** Whether the next frame would push the held one into memory. */
  private primed = false;
  private command?: number;

  constructor(
    private readonly device: Virtex2Device,
    private readonly fail: (problem: string) => never,
  ) {}

  seek(address: number): void {
    this.address = address;
    this.primed = false;
  }

  obey(command: number): void {
    this.command = command;
    this.primed = false;
  }

  push(data: Uint32Array): void {
    const { frameWords, order, name } = this.device;
    if (this.command !== Command.WCFG) this.fail('writes frames without the WCFG command');
    if (data.length % frameWords !== 0) {
      this.fail(`writes ${data.length} words, and a frame of ${name} has ${frameWords}`);
    }
    for (let start = 0; start < data.length; start += frameWords) {
      if (this.primed) this.address = order.at(this.store() + 1);
      this.held = data.subarray(start, start + frameWords);
      this.primed = true;
    }
  }

  /** MFWR, as Project Combine reads ISE's compressed streams. FAR does not move on. */
  copy(data: Uint32Array): void {
    if (this.command !== Command.MFW) this.fail('writes MFWR without the MFW command');
    if (data.length !== VIRTEX2_MFWR_WORDS) {
      this.fail(`writes ${data.length} words to MFWR, not ${VIRTEX2_MFWR_WORDS}`);
    }
    this.store();
  }

  /** LOUT is outside the CRC, so nothing but this would notice a wrong address. */
  announce(address: number): void {
    if (!this.primed) return;
    if (address !== this.address) {
      const actual = this.address === undefined ? 'no frame' : hex32(this.address);
      this.fail(`announces frame ${hex32(address)} after the data for ${actual}`);
    }
    this.announced.push(address);
  }

  private store(): number {
    const { address, held, device } = this;
    if (!held) this.fail('copies a frame before any was written');
    if (address === undefined) this.fail('writes a frame with no address, or past the last one');
    const index = device.indexOf(address);
    if (index === undefined)
      this.fail(`writes frame ${hex32(address)}, which ${device.name} lacks`);
    this.frames.set(address, held);
    return index;
  }
}
