import pLimit from 'p-limit';
import { BlockType, type Frames } from '#bitstream';
import { type CaptureRead, describeBuriedState } from '#context';
import {
  ASSUMED_SILICON,
  DEFAULT_LOADS,
  dieOfSlot,
  emptyFrames,
  type PlacedBuild,
  type Shell,
  type Silicon,
  type Slot,
  stateOf,
} from '#design';
import { HotseatError } from '#errors';
import { accessTo, type IsolatedSlot, type StateAccess } from './access/index.js';
import { Configurator } from './configurator.js';
import { type Holdings, holdingsOf, type Image, imageOf, type Traffic } from './holdings/index.js';
import type { Board, BoardCapabilities, ConfigPort, SlotRegisters } from './interfaces.js';
import { judgeSilicon } from './judge-silicon.js';
import { type Phase, Stopwatch } from './phases.js';

interface CircuitState {
  bits: Uint8Array;
  cycles: number;
}

interface Report {
  phases: Phase[];
  /** Pad frames aside. */
  framesRead: number;
}

interface Conditions {
  silicon: Silicon;
  /** A reason of the caller's to refuse saves, as a clause that can follow "because". */
  noSavesReason?: string;
  /** Gives one piece of work at a time the port. */
  withPort: (work: () => Promise<void>) => Promise<void>;
}

/** `judgeSilicon`, for a board that is open. */
export const verdictOn = ({ port, pulseGsr }: Board, silicon: Silicon) =>
  judgeSilicon(silicon, { gsr: pulseGsr !== undefined, loadWhole: port.loadWhole !== undefined });

/** Why this board cannot save a job, if it cannot. */
export function whyNotSaving(board: Board, silicon: Silicon): string | undefined {
  if (!board.capabilities.readback) return 'it cannot read a circuit back';
  return verdictOn(board, silicon).reasons.join('; ') || undefined;
}

function portTo({ port }: Board, slot: Slot): ConfigPort {
  const die = dieOfSlot(slot);
  const own = die === 0 ? port : port.die?.(die);
  if (own) return own;
  throw new HotseatError(
    'unsupported',
    `slot ${slot.name} is on a die that this board's port does not reach. Use a JTAG driver.`,
  );
}

/** The procedures for one slot. Callers take turns; other slots may be in use meanwhile. */
export class SlotDriver {
  readonly registers: SlotRegisters;
  readonly capabilities: BoardCapabilities;
  private readonly configurator: Configurator;
  private lastBuild?: PlacedBuild;
  /** That of the circuit which the slot holds, if any. */
  private blanking?: Frames;
  /** Set from a save's first attempt until the slot is next configured. */
  private saving?: { access: StateAccess; cycles: number };

  constructor(
    private readonly board: Board,
    private readonly slot: Slot,
    private readonly conditions: Conditions,
    private readonly holdings: Holdings,
  ) {
    this.registers = board.slot(slot.name);
    this.capabilities = board.capabilities;
    this.configurator = new Configurator(portTo(board, slot), slot.device, dieOfSlot(slot));
  }

  /** Loads a fresh circuit, and resets it. */
  async load(build: PlacedBuild): Promise<Report> {
    const watch = await this.isolate();
    await this.configure(imageOf(build), build.frames, 'loading', watch);
    this.lastBuild = build;
    await this.registers.reset();
    return this.connect(0, watch);
  }

  /** Loads a circuit in a saved state. It is not reset. */
  async restore(build: PlacedBuild, { bits, cycles }: CircuitState): Promise<Report> {
    this.checkComplete(build, 'resume it from a snapshot');
    const watch = await this.isolate();
    await accessTo(build).restore(this.isolated(build, watch), bits);
    this.lastBuild = build;
    return this.connect(cycles, watch);
  }

  /**
   * Reads the circuit's state, after which it may only go on through `restore`. A call after a
   * failed one reads just what is still missing.
   */
  async save(build: PlacedBuild): Promise<Report & { state: CircuitState }> {
    this.checkReadable(build, 'save it');
    const watch = await this.isolate();
    this.saving ??= { access: accessTo(build), cycles: await this.registers.cycles() };
    const { access, cycles } = this.saving;
    const { bits, framesRead } = await access.save(this.isolated(build, watch));
    if (build.manifest) await this.registers.setCycles(cycles);
    return { state: { bits, cycles }, phases: watch.phases, framesRead };
  }

  /** Takes over a circuit that an earlier process loaded. */
  adopt(build: PlacedBuild): void {
    this.lastBuild = build;
    this.blanking = build.blanking;
  }

  /** Wipes all state, and leaves the slot cut off from the bus. */
  async clear(): Promise<Report> {
    const watch = await this.isolate();
    const frames = emptyFrames(this.slot, this.lastBuild);
    await this.configure({ frames, changing: new Set() }, frames, 'clearing', watch);
    await this.registers.setCycles(0);
    return { phases: watch.phases, framesRead: 0 };
  }

  /** Refuses unless all of the build's state can be read here. `purpose` follows "cannot". */
  checkReadable(build: PlacedBuild, purpose: string): void {
    this.checkComplete(build, purpose);
    // Scan goes through the slot's bus, and asks nothing of the port but an ordinary load.
    if (stateOf(build).access === 'scan') return;
    const { noSavesReason, silicon } = this.conditions;
    const reason = noSavesReason ?? whyNotSaving(this.board, silicon);
    if (reason === undefined) return;
    throw new HotseatError(
      'refused',
      `this board cannot ${purpose}, because ${reason}. Use a board that can.`,
    );
  }

  private checkComplete({ buried }: PlacedBuild, purpose: string): void {
    if (buried.length === 0) return;
    throw new HotseatError(
      'refused',
      `the design has buried state (${describeBuriedState(buried)}), so Hotseat cannot ${purpose}. Let it run to its end, or prepare it with hotseat instrument.`,
    );
  }

  /** Begins every procedure, and its timing. */
  private async isolate(): Promise<Stopwatch> {
    const watch = new Stopwatch();
    await this.registers.drain();
    await this.registers.stop();
    await this.registers.setDecoupled(true);
    watch.lap('isolate');
    return watch;
  }

  private isolated(build: PlacedBuild, watch: Stopwatch): IsolatedSlot {
    return {
      name: this.slot.name,
      registers: this.registers,
      silicon: this.conditions.silicon,
      watch,
      configure: (frames) => this.configure(imageOf(build), frames, 'restoring', watch),
      readFrames: (reads, into) => this.readFrames(build, reads, into, watch),
    };
  }

  private async readFrames(
    build: PlacedBuild,
    reads: readonly CaptureRead[],
    into: Frames,
    watch: Stopwatch,
  ): Promise<void> {
    const logic = reads.filter(({ blockType }) => blockType === BlockType.logic);
    const contents = reads.filter((read) => !logic.includes(read));
    const { configurator, slot } = this;
    const doing = `saving slot ${slot.name}`;
    await this.atPort(watch, async () => {
      await configurator.withReadback(this.holdings.expose(slot, build.frames), doing, async () => {
        watch.lap('mask');
        // Logic is read before any BRAM, so while it is missing a second capture does no harm.
        if (logic.length > 0) await configurator.capture();
        watch.lap('capture');
        for (const group of [logic, contents].filter(({ length }) => length > 0)) {
          const frames = await configurator.readChecked(group, doing);
          frames.forEach((words, address) => into.set(address, words));
        }
      });
      this.holdings.note(slot);
    });
    watch.lap('read');
  }

  private atPort(watch: Stopwatch, work: () => Promise<void>): Promise<void> {
    return this.conditions.withPort(async () => {
      watch.lap('await-port');
      try {
        await work();
      } catch (error) {
        this.holdings.forget();
        throw error;
      }
    });
  }

  private async configure(
    image: Image,
    frames: Frames,
    verb: string,
    watch: Stopwatch,
  ): Promise<void> {
    const { slot, holdings, configurator } = this;
    const { silicon } = this.conditions;
    const doing = `${verb} slot ${slot.name}`;
    const { loads, reasons } = verdictOn(this.board, silicon);
    if (!loads) throw new HotseatError('device', `${doing} is unsafe, because ${reasons[0]}.`);
    this.saving = undefined;
    await this.atPort(watch, async () => {
      // What has to be sent depends on what other slots have done with the port until now.
      const streams = holdings.partial({ slot, image, frames, outgoing: this.blanking });
      watch.lap('emit');
      await configurator.configure(streams, doing);
      holdings.note(slot, image);
      this.blanking = image.blanking;
      watch.lap('write');
      if (silicon.restoreCommandWorks) return;
      const pulse = async (): Promise<void> => this.board.pulseGsr?.();
      await configurator.pulseWithin(holdings.expose(slot, frames), doing, pulse);
      holdings.note(slot);
      watch.lap('gsr');
    });
  }

  private async connect(cycles: number, watch: Stopwatch): Promise<Report> {
    await this.registers.setCycles(cycles);
    await this.registers.setDecoupled(false);
    watch.lap('connect');
    return { phases: watch.phases, framesRead: 0 };
  }
}

/** A driver for each slot, by name. They take turns at the port, so make one set for a board. */
export function driveSlots(
  board: Board,
  shell: Shell,
  options: Partial<Conditions> & { traffic?: Partial<Traffic> } = {},
): Map<string, SlotDriver> {
  const { silicon = ASSUMED_SILICON, withPort = pLimit(1), noSavesReason, traffic } = options;
  const conditions = { silicon, withPort, noSavesReason };
  const { device, slots } = shell;
  const settings = { ...DEFAULT_LOADS, maskPersists: false, ...traffic };
  const holdings = device.dies.map((_, die) => holdingsOf(device, settings, die));
  return new Map(
    slots.map((slot) => [
      slot.name,
      new SlotDriver(board, slot, conditions, holdings[dieOfSlot(slot)]),
    ]),
  );
}
