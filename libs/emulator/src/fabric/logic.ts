// A decoded circuit. Nothing in it depends on where the slot is, or on the state.

/** A constant, a shell input, or an output of a slice. */
export type Signal = number;
export const LOW: Signal = 0;
export const HIGH: Signal = 1;

const FIRST_SHELL_INPUT = 2;
const FIRST_SLICE_OUTPUT = 128;
const SLICE_OUTPUTS = 32;

export const shellSignal = (port: number): Signal => FIRST_SHELL_INPUT + port;
export const sliceSignal = (slice: number, output: number): Signal =>
  FIRST_SLICE_OUTPUT + slice * SLICE_OUTPUTS + output;
export const sliceOf = (signal: Signal): number =>
  Math.floor((signal - FIRST_SLICE_OUTPUT) / SLICE_OUTPUTS);

/** A LUT or flip-flop, by its index in the `slice`th slice of the slot. */
export interface Place {
  slice: number;
  index: number;
}

export interface FlipFlop extends Place {
  output: Signal;
  input: Signal;
  enable: Signal;
  reset: Signal;
  resetValue: number;
  asynchronous: boolean;
}

export interface Memory extends Place {
  enable: Signal;
  data: Signal;
  /** A shift register has none. */
  writeAddress?: Signal[];
}

/** A look-up, in a fixed table or in a memory. Carry chains and muxes are small tables. */
export type Lookup = { output: Signal; inputs: Signal[] } & (
  { table: bigint } | { memory: number }
);

export interface Logic {
  /** Each comes after those that it reads. */
  lookups: Lookup[];
  flipFlops: FlipFlop[];
  memories: Memory[];
  /** By the number of the shell output. */
  outputs: Signal[];
}
