import type { Frames } from '#bitstream/devices';
import type { Board, BoardCapabilities } from '#board';
import type { CircuitDecoder } from './circuit.js';
import { Chip } from './engine/chip.js';
import { ConfigEngine, type ConfigLogic } from './engine/config-engine.js';
import { openPort } from './engine/port.js';
import { boardClosed, noSuchSlot, type Settings } from './options.js';
import { ClockTrace } from './shell/clock-trace.js';
import { ShellRegisters } from './shell/registers.js';
import { SlotClock } from './shell/slot-clock.js';
import { TimeSlicer } from './shell/time-slicer.js';
import { Watchdog } from './shell/watchdog.js';
import { findStateCells, type StateCells } from './stand-in/state-cells.js';

export const CAPABILITIES: BoardCapabilities = { readback: true, cycleExact: true };

/** A board, and ways to look inside it that no real board has. Looking disturbs nothing. */
export interface Emulator extends Board {
  /** Does what GRESTORE should, wherever the mask is open. */
  readonly pulseGsr: () => Promise<void>;
  /** A copy of every frame that has been written, masks included, as it now stands. */
  frames(): Frames;
  /** The cells that the stand-in activity changes in a slot of a vendor's part. */
  stateCells(slot: string): StateCells;
  /** What `serveJtag` puts a TAP in front of. */
  readonly logic: ConfigLogic;
}

export function assembleEmulator(settings: Settings, decode: CircuitDecoder): Emulator {
  const { device, switches, clockHz, traceFile } = settings;
  const chip = new Chip(settings, decode);
  const watchdog = new Watchdog();
  const clocks = chip.slots.map((logic) => {
    const trace = traceFile ? new ClockTrace(traceFile, logic.place.name) : undefined;
    return new SlotClock(logic, clockHz, watchdog, trace);
  });
  const slicer = new TimeSlicer(clocks);
  let closed = false;
  const host = { isClosed: () => closed, changed: () => slicer.reschedule() };
  const engine = new ConfigEngine(device, chip, switches);
  for (let die: ConfigEngine | undefined = engine; die; die = die.next) {
    die.onStartUp = host.changed;
  }
  const slots = chip.slots.map((logic, index) => ({
    ...logic.place,
    registers: new ShellRegisters(logic, clocks[index], host),
  }));

  function find(name: string): (typeof slots)[number] {
    const slot = slots.find((each) => each.name === name);
    if (!slot) throw noSuchSlot(name, slots);
    return slot;
  }

  return {
    capabilities: CAPABILITIES,
    port: openPort(engine, host),
    logic: engine,
    slot: (name) => find(name).registers,
    lost: new Promise(() => undefined),
    armWatchdog(deadline) {
      if (closed) return Promise.reject(boardClosed());
      if (watchdog.expired) for (const clock of clocks) clock.forgetIdleTime();
      watchdog.deadline = deadline;
      slicer.reschedule();
      return Promise.resolve();
    },
    pulseGsr() {
      if (closed) return Promise.reject(boardClosed());
      device.dies.forEach((_, die) => chip.restore(die));
      return Promise.resolve();
    },
    frames: () => chip.writtenFrames(),
    stateCells: (name) => findStateCells(device, find(name).region, chip.memory.frame),
    close() {
      closed = true;
      for (const clock of clocks) {
        clock.fail(boardClosed());
        clock.trace?.flush();
      }
      slicer.reschedule();
      return Promise.resolve();
    },
  };
}
