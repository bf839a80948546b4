import { randomInt } from 'node:crypto';
import pLimit from 'p-limit';
import { hex32 } from '#bitstream/devices';
import type { RegisterBus, ShellControl } from '#board';
import { HotseatError } from '#errors';
import { SHELL, ShellFeature, ShellOption, ShellRegister } from '#registers';
import { hostTime } from '../host-time.js';
import { pollUntil } from '../time-limit.js';
import { type TimeSample, watchClockRate } from './clock-rate.js';
import { shellSlot } from './shell-slot.js';
import { checkDeadline, closed, slotNamed } from './slot-rules.js';

/** Twelve days, well inside the signed difference that the shell compares. */
const LONGEST_GRANT_MS = 2 ** 30;
/** The board's crystal may be slower than the host's. This allows for 1,000 ppm. */
const DRIFT_ALLOWANCE = 0.999;

export interface ShellControlOptions {
  readonly bus: RegisterBus;
  /** The name of every slot, by its index in the shell. */
  readonly slots: readonly string[];
  readonly timeoutMs: number;
  /** Whether `wait` steps the clock between polls: repeatable, but slow over a cable. */
  readonly cycleExact?: boolean;
  /** Whether to refuse a lease once the shell's time has strayed from the host's. */
  readonly checkClockRate?: boolean;
}

/** Checks that the shell is the expected one, makes it QUIET, and gives its features. */
async function greet(bus: RegisterBus, names: readonly string[]): Promise<number> {
  const magic = await bus.read(ShellRegister.MAGIC);
  if (magic !== SHELL.MAGIC) {
    throw new HotseatError(
      'device',
      `the shell's MAGIC reads ${hex32(magic)}, not ${hex32(SHELL.MAGIC)}. Load the shell's full bitstream, and check driver.control in the board file.`,
    );
  }
  const { VERSION, SLOTS, FEATURES, OPTIONS } = ShellRegister;
  const [version, slots, features, options] = await Promise.all(
    [VERSION, SLOTS, FEATURES, OPTIONS].map((offset) => bus.read(offset)),
  );
  if (version > SHELL.VERSION) {
    throw new HotseatError(
      'unsupported',
      `the shell's registers are of version ${version}, and this release knows up to ${SHELL.VERSION}. Upgrade Hotseat.`,
    );
  }
  // With a name missing, those after it would stop and decouple the wrong slots.
  if (slots !== names.length) {
    throw new HotseatError(
      'device',
      `the loaded shell has ${slots} slots, but the board file names ${names.length} (${names.join(', ')}). Load the right shell, or name every slot in driver.control.order.`,
    );
  }
  // A deadline that an earlier process set stays in force.
  await bus.write(OPTIONS, options | ShellOption.QUIET);
  return features;
}

async function arm(
  bus: RegisterBus,
  deadline: number,
  watch?: (sample: TimeSample) => void,
): Promise<void> {
  checkDeadline(deadline);
  if (deadline === Infinity) return bus.write(ShellRegister.OPTIONS, ShellOption.QUIET);
  const before = hostTime();
  const time = await bus.read(ShellRegister.TIME);
  watch?.({ time, before, after: hostTime() });
  // The host's clock is read after the shell's, and the shell is given an instant of its own, so
  // a delay in either access can only shorten the grant.
  const left = Math.min(Math.max(0, (deadline - hostTime()) * DRIFT_ALLOWANCE), LONGEST_GRANT_MS);
  await Promise.all([
    bus.write(ShellRegister.DEADLINE, (time + Math.floor(left)) >>> 0),
    bus.write(ShellRegister.OPTIONS, ShellOption.QUIET | ShellOption.WATCHDOG),
  ]);
}

async function identify(bus: RegisterBus, names: readonly string[]): Promise<string> {
  let mark = await bus.read(ShellRegister.SCRATCH);
  if (mark === 0) {
    await greet(bus, names);
    mark = randomInt(1, 2 ** 32);
    await bus.write(ShellRegister.SCRATCH, mark);
  }
  return hex32(mark);
}

async function pulseGsr(bus: RegisterBus, timeoutMs: number): Promise<void> {
  await bus.write(ShellRegister.GSR, 1);
  await pollUntil(
    async () => (await bus.read(ShellRegister.GSR)) === 0,
    timeoutMs,
    () => "the shell's GSR still reads 1. Check that the shell's clock runs.",
  );
}

/** Drives the reference shell. Opening and closing it leave every slot as it is. */
export async function openShellControl(options: ShellControlOptions): Promise<ShellControl> {
  const { slots: names, timeoutMs, cycleExact = false } = options;
  let open = true;
  const bus: RegisterBus = {
    read: (offset) => (open ? options.bus.read(offset) : Promise.reject(closed())),
    write: (offset, value) => (open ? options.bus.write(offset, value) : Promise.reject(closed())),
  };
  const features = await greet(bus, names);
  const slots = new Map(
    names.map((name, index) => [name, shellSlot(bus, { name, index, timeoutMs })]),
  );
  const inTurn = pLimit(1);
  const watch = options.checkClockRate ? watchClockRate() : undefined;
  return {
    cycleExact,
    slot: (name) => slotNamed(slots, name),
    armWatchdog: (deadline) => inTurn(arm, bus, deadline, watch),
    identity: () => inTurn(identify, bus, names),
    pulseGsr: features & ShellFeature.GSR ? () => inTurn(pulseGsr, bus, timeoutMs) : undefined,
    close() {
      open = false;
      return Promise.resolve();
    },
  };
}
