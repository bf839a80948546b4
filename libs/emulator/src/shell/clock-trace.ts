import { appendFileSync } from 'node:fs';

/** A longer pause between cycles begins a new stretch. */
const GAP_MS = 25;
/** A long stretch is written in parts, so that a killed process loses little of it. */
const PART_MS = 100;

/** Appends a JSON line to a file for each stretch of time in which a slot's clock ran. */
export class ClockTrace {
  private stretch?: { from: number; to: number };
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly file: string,
    private readonly slot: string,
  ) {}

  ranAt(time: number): void {
    if (this.stretch && time - this.stretch.to > GAP_MS) this.flush();
    if (this.stretch) {
      this.stretch.to = time;
    } else {
      this.stretch = { from: time, to: time };
      this.timer = setTimeout(() => this.flush(), PART_MS).unref();
    }
  }

  flush(): void {
    const { slot, stretch } = this;
    clearTimeout(this.timer);
    this.stretch = undefined;
    if (stretch) appendFileSync(this.file, `${JSON.stringify({ slot, ...stretch })}\n`);
  }
}
