import { PAD_FRAME, type Family } from '#bitstream/devices';
import type { FrameCursor } from './frame-cursor.js';

/** Words that a read packet asked for, made as they are taken. */
export class PendingRead {
  private chunk: Uint32Array = new Uint32Array(0);

  constructor(
    public remaining: number,
    /** NOOPs still to be written before the words can be taken. */
    public flushNoops: number,
    private readonly nextChunk: () => Uint32Array,
  ) {}

  take(into: Uint32Array): void {
    for (let at = 0; at < into.length;) {
      if (this.chunk.length === 0) this.chunk = this.nextChunk();
      const part = this.chunk.subarray(0, into.length - at);
      into.set(part, at);
      at += part.length;
      this.chunk = this.chunk.subarray(part.length);
    }
    this.remaining -= into.length;
  }
}

/** The chunks of an FDRO read: a frame of padding and any pipeline words, then each frame from FAR on. */
export function frameChunks(
  { frameWords, readbackLeadWords }: Family,
  cursor: FrameCursor,
  readFrame: (address: number) => Uint32Array,
): () => Uint32Array {
  // FAR runs one frame ahead of the data, so it stands two on after a read of one frame.
  let behind: FrameCursor | undefined;
  return () => {
    const address = behind?.current();
    behind = cursor.copy();
    cursor.advance();
    if (address === undefined) return new Uint32Array(readbackLeadWords);
    return address === PAD_FRAME ? new Uint32Array(frameWords) : readFrame(address);
  };
}
