import { hex32, type Virtex2Device } from '#bitstream/devices';
import { portFault } from '../engine/port-fault.js';
import { scramble } from '../scramble.js';
import type { Virtex2Fabric } from './fabric.js';

/** FAR, FLR and the frame buffer: all that lies between FDRI or FDRO and the memory. */
export class Virtex2FramePath {
  /** Not set until a stream has written FLR. */
  lengthRegister?: number;
  private address = 0;
  /** Frames that FAR has moved on since it was written. */
  private advanced = 0;
  private incoming: number[] = [];
  private buffer?: number[];
  private bufferIsNext = false;

  constructor(
    private readonly device: Virtex2Device,
    private readonly fabric: Virtex2Fabric,
  ) {}

  seek(address: number): void {
    [this.address, this.advanced] = [address, 0];
    this.interrupt();
  }

  /** What is in the buffer stays there, but no later frame will push it into memory. */
  interrupt(): void {
    this.bufferIsNext = false;
    this.incoming = [];
  }

  take(word: number): void {
    if (this.incoming.push(word) < this.frameWords()) return;
    if (this.bufferIsNext) {
      this.store();
      this.advanced++;
    }
    [this.buffer, this.incoming, this.bufferIsNext] = [this.incoming, [], true];
  }

  store(): void {
    if (!this.buffer) throw portFault('the frame buffer is empty', 'Write a frame before MFWR');
    this.current().set(this.buffer);
  }

  requireWholeFrames(count: number): void {
    const words = this.frameWords();
    if (count % words === 0) return;
    throw portFault(`${count} words are not whole frames`, `Move a multiple of ${words}`);
  }

  /** The first frame is whatever the buffer held, which no reader may rely on. */
  read(count: number): Uint32Array {
    this.requireWholeFrames(count);
    const { frameWords, order } = this.device;
    if (count > (order.length + 1) * frameWords) {
      throw portFault(`${count} words are more than the device holds`, 'Read fewer frames');
    }
    const words = new Uint32Array(count);
    for (let at = 0; at < frameWords; at++) words[at] = scramble(this.address + at + 1);
    for (let at = frameWords; at < count; at += frameWords) {
      words.set(this.current(), at);
      this.advanced++;
    }
    return words;
  }

  private frameWords(): number {
    const { frameWords, name } = this.device;
    if (this.lengthRegister === frameWords - 1) return frameWords;
    throw portFault(
      `FLR is ${this.lengthRegister ?? 'not set'}`,
      `Write ${frameWords - 1} to it for ${name}`,
    );
  }

  private current(): Uint32Array {
    const { device, address, advanced } = this;
    const first = device.indexOf(address);
    if (first !== undefined && first + advanced < device.order.length) {
      return this.fabric.frame(first + advanced);
    }
    const cause = first === undefined ? `frame ${hex32(address)}` : 'frame after its last';
    throw portFault(`${device.name} has no ${cause}`, 'Check FAR and the word count');
  }
}
