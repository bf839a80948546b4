import type { RegisterBus, ShellControl } from '#board';
import { HotseatError, messageOf } from '#errors';
import { hostTime } from '../host-time.js';
import { PS_CLOCKS, PsClocks } from './ps-clocks.js';
import { checkDeadline, checkWhole, closed, slotNamed } from './slot-rules.js';
import { StockSlot, type StockSlotParts } from './stock-slot.js';

/** `setTimeout` takes anything longer as 1. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const RETRY_MS = 100;

const CAVEATS = [
  'cycles are counted only in steps, not while the clock runs freely for a wait or a bus access',
  "the watchdog lives in the agent's process, so a free clock runs on if that freezes or is killed",
  'a circuit that answers with a bus error, or never, can end the agent or hang the processor',
];

/** A bit of a GPIO's data register, wired to STARTUPE2's GSR. */
interface GsrLine {
  readonly registers: RegisterBus;
  readonly offset: number;
  readonly bit: number;
}

export interface StockControlOptions {
  readonly slcr: RegisterBus;
  readonly slots: Readonly<Record<string, StockSlotParts>>;
  readonly gsr?: GsrLine;
  readonly timeoutMs: number;
}

function checkLines(kind: string, lines: [slot: string, line: number][]): void {
  for (const [name, line] of lines) {
    checkWhole(`slot ${name}'s ${kind}`, line, PS_CLOCKS - 1);
    const [first] = lines.filter(([, other]) => other === line)[0];
    if (first === name) continue;
    throw new HotseatError(
      'invalid-input',
      `slots ${first} and ${name} share ${kind} ${line}, so one would disturb the other. Give each its own.`,
    );
  }
}

async function pulse({ registers, offset, bit }: GsrLine): Promise<void> {
  const others = (await registers.read(offset)) & ~(1 << bit);
  await registers.write(offset, (others | (1 << bit)) >>> 0);
  // The read comes back only once the write has landed, which gives the pulse its width.
  await registers.read(offset);
  await registers.write(offset, others >>> 0);
}

/** Stock parts have no watchdog, so this is a timer. */
class TimerWatchdog {
  private deadline = Infinity;
  private timer?: NodeJS.Timeout;
  private open = true;

  constructor(private readonly enforce: () => Promise<unknown>) {}

  get expired(): boolean {
    return hostTime() >= this.deadline;
  }

  async arm(deadline: number): Promise<void> {
    checkDeadline(deadline);
    if (!this.open) throw closed();
    this.deadline = deadline;
    this.wakeIn(deadline - hostTime());
    await this.enforce();
  }

  close(): void {
    this.open = false;
    clearTimeout(this.timer);
  }

  private wakeIn(ms: number): void {
    clearTimeout(this.timer);
    if (!this.open) return;
    const wait = Math.min(Math.max(Math.ceil(ms), 0), LONGEST_TIMER_MS);
    this.timer = setTimeout(() => this.wake(), wait).unref();
  }

  private wake(): void {
    if (!this.expired) {
      this.wakeIn(this.deadline - hostTime());
      return;
    }
    this.enforce().catch((error: unknown) => {
      process.emitWarning(`the watchdog could not stop a clock: ${messageOf(error)}`);
      this.wakeIn(RETRY_MS);
    });
  }
}

/** Drives a Zynq-7000 shell that is made of stock parts. Opening it stops its slots' clocks. */
export async function openStockControl(options: StockControlOptions): Promise<ShellControl> {
  const { slcr, gsr, timeoutMs } = options;
  const parts = Object.entries(options.slots);
  checkLines(
    'clock',
    parts.map(([name, { clock }]) => [name, clock]),
  );
  checkLines(
    'reset',
    parts.map(([name, { clock, reset = clock }]) => [name, reset]),
  );
  if (gsr) checkWhole("the GSR line's bit", gsr.bit, 31);

  const clocks = new PsClocks(slcr, timeoutMs);
  for (const [, { clock, reset = clock }] of parts) {
    await clocks.take(clock);
    // A process that died in a reset left it asserted, which would wipe the next restored job.
    await clocks.setReset(reset, false);
  }
  const board = { clocks, timeoutMs, isExpired: (): boolean => watchdog.expired };
  const slots = new Map(parts.map(([name, each]) => [name, new StockSlot(name, each, board)]));
  const onEach = (act: (slot: StockSlot) => Promise<void>): Promise<unknown> =>
    Promise.all([...slots.values()].map(act));
  const watchdog = new TimerWatchdog(() => onEach((slot) => slot.obeyWatchdog()));

  return {
    cycleExact: false,
    caveats: CAVEATS,
    slot: (name) => slotNamed(slots, name),
    armWatchdog: (deadline) => watchdog.arm(deadline),
    pulseGsr: gsr && (() => pulse(gsr)),
    async close() {
      watchdog.close();
      await onEach((slot) => slot.close());
    },
  };
}
