import type { SlotCircuit } from '../circuit.js';
import type { SlotLogic } from '../engine/slot-logic.js';
import type { ClockTrace } from './clock-trace.js';
import type { Watchdog } from './watchdog.js';

/** A throttled clock runs this many milliseconds' cycles at a time, so the thread mostly sleeps. */
const TICK_MS = 10;
/** Time that a clock may make up: after standing still, and after the host kept it waiting. */
const IDLE_CREDIT_MS = 2;
const LATE_CREDIT_MS = 100;
/** A batch is sized to hold the thread for between half of this and all of it. */
const BATCH_MS = 1;
const BATCH_CYCLES = { first: 64, most: 2 ** 24 };

interface Run {
  remaining: number;
  ran: number;
  resolve(ran: number): void;
  reject(error: unknown): void;
}

/** One slot's gated clock and its cycle counter. */
export class SlotClock {
  cycles = 0;
  private run?: Run;
  /** The time by which the cycles run so far would have passed at full rate. */
  private paidUntil = 0;
  private batch = BATCH_CYCLES.first;
  private sizedFor?: SlotCircuit;
  private readonly cyclesPerMs: number;

  constructor(
    private readonly logic: SlotLogic,
    clockHz: number,
    private readonly watchdog: Watchdog,
    readonly trace?: ClockTrace,
  ) {
    this.cyclesPerMs = clockHz / 1000;
  }

  /** When the next batch is due: never, if the clock is stopped or gated, or the slot is shut down. */
  get dueAt(): number {
    if (!this.run || this.logic.isShutDown || this.watchdog.expired) return Infinity;
    if (this.cyclesPerMs === Infinity) return 0;
    const wanted = Math.min(this.run.remaining, Math.ceil(TICK_MS * this.cyclesPerMs));
    return this.paidUntil + wanted / this.cyclesPerMs;
  }

  /** Resolves with the cycles that ran, once all have or the clock is stopped. */
  begin(cycles: number): Promise<number> {
    this.forgetIdleTime();
    this.logic.clocked = true;
    return new Promise((resolve, reject) => {
      this.run = { remaining: cycles, ran: 0, resolve, reject };
    });
  }

  forgetIdleTime(): void {
    this.paidUntil = Math.max(this.paidUntil, performance.now() - IDLE_CREDIT_MS);
  }

  /** Whether the watchdog lets cycles run. Those that follow count as run at this instant. */
  admitCycles(): boolean {
    const now = Date.now();
    if (this.watchdog.expired) return false;
    this.trace?.ranAt(now);
    return true;
  }

  stop(): void {
    const run = this.end();
    run?.resolve(run.ran);
  }

  fail(error: unknown): void {
    this.end()?.reject(error);
  }

  /** Runs the batch that is due. */
  tick(): void {
    const { run } = this;
    if (!run || !this.admitCycles()) return;
    try {
      const cycles = this.runBatch(run.remaining);
      this.cycles += cycles;
      run.ran += cycles;
      run.remaining -= cycles;
      if (run.remaining === 0) this.stop();
    } catch (error) {
      this.fail(error);
    }
  }

  private runBatch(remaining: number): number {
    const circuit = this.logic.awake();
    if (circuit !== this.sizedFor) this.batch = BATCH_CYCLES.first;
    this.sizedFor = circuit;

    const began = performance.now();
    const throttled = this.cyclesPerMs !== Infinity;
    const earned = throttled ? Math.floor((began - this.paidUntil) * this.cyclesPerMs) : Infinity;
    const cycles = Math.min(remaining, this.batch, Math.max(1, earned));
    circuit?.run(cycles, this.cycles);
    this.paidUntil = Math.max(this.paidUntil + cycles / this.cyclesPerMs, began - LATE_CREDIT_MS);

    const took = performance.now() - began;
    if (took > BATCH_MS) this.batch = Math.ceil(this.batch / 2);
    else if (took < BATCH_MS / 2 && cycles === this.batch) {
      this.batch = Math.min(2 * this.batch, BATCH_CYCLES.most);
    }
    return cycles;
  }

  private end(): Run | undefined {
    const { run } = this;
    this.run = undefined;
    this.logic.clocked = false;
    return run;
  }
}
