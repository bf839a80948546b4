/** All that an agent sees of a board. The emulator and every driver implement exactly this. */
import type { HotseatError } from '#errors';

/** The FPGA's configuration port. One port serves one operation at a time. */
export interface ConfigPort {
  write(words: Uint32Array): Promise<void>;
  /** Reads words that an earlier read packet asked for. */
  read(count: number): Promise<Uint32Array>;
  /** Drops a half-sent packet and unread words, and waits for a sync word (UG470, "ABORT"). */
  abort(): Promise<void>;
  /**
   * Set on a port that takes only whole partial bitstreams and gives nothing back, not even STAT.
   * It judges the load itself, and its `write` and `read` refuse.
   */
  readonly loadWhole?: (words: Uint32Array) => Promise<void>;
  /**
   * The way to one die of a part, by its place in the order of configuration. This port is that of
   * the first, and its `abort` is for them all. Absent if no other can be reached.
   */
  readonly die?: (index: number) => ConfigPort;
}

/** A block of 32-bit registers, by byte offset. Accesses happen in the order of the calls. */
export interface RegisterBus {
  read(offset: number): Promise<number>;
  write(offset: number, value: number): Promise<void>;
}

/** Memory that a DMA engine can reach: contiguous, and coherent once a call here has resolved. */
export interface DmaBuffer {
  readonly physicalAddress: number;
  readonly bytes: number;
  write(offset: number, words: Uint32Array): Promise<void>;
  read(offset: number, count: number): Promise<Uint32Array>;
}

/** The shell's registers for one slot. Its clock stands still unless a call here runs it. */
export interface SlotRegisters {
  /** Holds back new bus transactions, and resolves once the open ones have ended. */
  drain(): Promise<void>;
  /** Decoupled, the slot is cut off from the bus. Coupling also ends a drain. */
  setDecoupled(decoupled: boolean): Promise<void>;
  /** Clocks the circuit with `ap_rst_n` low. These cycles are not counted. */
  reset(): Promise<void>;
  /** Lets the clock run freely until `stop`. */
  start(): Promise<void>;
  /** Stops the clock, and so ends a `step` early. */
  stop(): Promise<void>;
  /** Runs the clock for `cycles` cycles. Resolves with the number run: fewer after a `stop`. */
  step(cycles: number): Promise<number>;
  cycles(): Promise<number>;
  setCycles(cycles: number): Promise<void>;
  /**
   * One AXI4-Lite transaction. A stopped clock runs for just the cycles of the handshake, which
   * are counted. Rejects with code `job-failed` if the circuit answers with an error, or never,
   * and with `fenced`, having done nothing, if the watchdog has expired.
   */
  read(address: number): Promise<number>;
  write(address: number, value: number): Promise<void>;
  /**
   * Transactions at one address, back to back, so that a slave that is always ready takes one each
   * cycle. A driver that cannot keep several open may still save round trips with these.
   */
  readonly readBurst?: (address: number, count: number) => Promise<Uint32Array>;
  readonly writeBurst?: (address: number, values: Uint32Array) => Promise<void>;
}

export interface BoardCapabilities {
  /** Whether frames can be read, and so whether a job can be saved. */
  readonly readback: boolean;
  /** Whether `wait` should poll at fixed cycle counts, so that results never depend on timing. */
  readonly cycleExact: boolean;
}

export interface Board {
  readonly capabilities: BoardCapabilities;
  readonly port: ConfigPort;
  slot(name: string): SlotRegisters;
  /**
   * Once `deadline` has passed, the shell holds every slot's clock, until this is called with a
   * later one: a `step` or `start` then goes on where it was. Only `reset` is exempt. Until the
   * first call there is no deadline. It is in milliseconds on the clock of `process.hrtime`, and
   * not a duration, so that a call that is delayed on its way grants no extra time.
   */
  armWatchdog(deadline: number): Promise<void>;
  /** Pulses the global set/reset, on a board that has a hook for it. */
  readonly pulseGsr?: () => Promise<void>;
  /** Resolves if the board is gone, and what its slots held with it, before any call says so. */
  readonly lost: Promise<HotseatError>;
  close(): Promise<void>;
}

/** The half of a board that is not its configuration port. */
export interface ShellControl extends Pick<Board, 'slot' | 'armWatchdog' | 'pulseGsr' | 'close'> {
  readonly cycleExact: boolean;
  /** Each promise of `SlotRegisters` and `armWatchdog` that this shell cannot keep, as a clause. */
  readonly caveats?: readonly string[];
  /** Changes whenever the shell was loaded again. Absent if the shell cannot tell. */
  readonly identity?: () => Promise<string>;
}
