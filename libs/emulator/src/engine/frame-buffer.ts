/** What stands between FDRI and the frames: one frame fills while the one before it waits. */
export class FrameBuffer {
  /** The last whole frame, which MFWR copies. */
  waiting?: Uint32Array;
  private filling: Uint32Array;
  private filled = 0;

  /** `commit` is given each frame that the next one pushes out. It must copy what it keeps. */
  constructor(
    frameWords: number,
    private readonly commit: (frame: Uint32Array) => void,
  ) {
    this.filling = new Uint32Array(frameWords);
  }

  get betweenFrames(): boolean {
    return this.filled === 0;
  }

  push(word: number): void {
    const frame = this.filling;
    frame[this.filled++] = word;
    if (this.filled < frame.length) return;
    if (this.waiting) this.commit(this.waiting);
    this.filling = this.waiting ?? new Uint32Array(frame.length);
    this.waiting = frame;
    this.filled = 0;
  }

  empty(): void {
    this.waiting = undefined;
    this.filled = 0;
  }
}
