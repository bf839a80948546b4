// Turns a LUT into a few gates, which run several times faster than a look-up in its table.
import { FALSE, not, TRUE, type Gates, type Literal } from './gates.js';

const ONES = 0xffff_ffff_ffff_ffffn;
/** The rows of a table in which each input is high. */
const ROWS = [
  0xaaaa_aaaa_aaaa_aaaan,
  0xcccc_cccc_cccc_ccccn,
  0xf0f0_f0f0_f0f0_f0f0n,
  0xff00_ff00_ff00_ff00n,
  0xffff_0000_ffff_0000n,
  0xffff_ffff_0000_0000n,
];
const STRIDES = ROWS.map((_, input) => 1n << BigInt(input));
const INPUTS = [...ROWS.keys()];

/** The table with one input held at a value. */
function fix(table: bigint, input: number, high: boolean): bigint {
  const rows = high ? (table & ROWS[input]) >> STRIDES[input] : table & ~ROWS[input];
  return rows | (rows << STRIDES[input]);
}

const halves = (table: bigint, input: number): bigint[] => [
  fix(table, input, false),
  fix(table, input, true),
];

const supportOf = (table: bigint): number[] =>
  INPUTS.filter((input) => fix(table, input, false) !== table);

const isConstant = (table: bigint): boolean => table === 0n || table === ONES;

/** A pair of inputs that matters only through one gate, which then stands in for the first. */
interface Merge {
  pair: [number, number];
  /** The gate's output when the pair is 00, 01, 10 and 11. */
  gate: Literal[];
  rest: bigint;
}

function findMerge(table: bigint, support: number[]): Merge | undefined {
  for (const first of support) {
    for (const second of support.filter((input) => input > first)) {
      const quarters = halves(table, first).flatMap((half) => halves(half, second));
      const [low, high, ...more] = new Set(quarters);
      if (more.length > 0) continue;
      return {
        pair: [first, second],
        gate: quarters.map((quarter) => (quarter === high ? TRUE : FALSE)),
        rest: (high & ROWS[first]) | (low & ~ROWS[first]),
      };
    }
  }
  return undefined;
}

type Step = Merge | { input: number; low: bigint; high: bigint };

/** Best is an input that comes off with one gate, then a merge, then the smallest two halves. */
function chooseStep(table: bigint): Step {
  const support = supportOf(table);
  const splits = support.map((input) => {
    const [low, high] = halves(table, input);
    return { input, low, high };
  });
  const size = ({ low, high }: (typeof splits)[number]): number =>
    supportOf(low).length + supportOf(high).length;
  return (
    splits.find(({ low, high }) => isConstant(low) || isConstant(high) || (low ^ high) === ONES) ??
    findMerge(table, support) ??
    splits.reduce((best, split) => (size(split) < size(best) ? split : best))
  );
}

export class TableMapper {
  readonly #steps = new Map<bigint, Step>();

  constructor(private readonly gates: Gates) {}

  map(table: bigint, inputs: readonly Literal[]): Literal {
    const varying = INPUTS.reduce((rest, input) => {
      const literal = inputs.at(input) ?? FALSE;
      return literal > TRUE ? rest : fix(rest, input, literal === TRUE);
    }, table);
    return this.#expand(varying, inputs);
  }

  #expand(table: bigint, inputs: readonly Literal[]): Literal {
    // A table and its inverse must give the same gates, so that they are shared.
    if (table & 1n) return not(this.#expand(table ^ ONES, inputs));
    if (table === 0n) return FALSE;
    const step = this.#steps.get(table) ?? chooseStep(table);
    this.#steps.set(table, step);
    const { gates } = this;
    if ('input' in step) {
      const [high, low] = [this.#expand(step.high, inputs), this.#expand(step.low, inputs)];
      return gates.select(inputs[step.input], high, low);
    }
    const { pair, gate, rest } = step;
    const [first, second] = pair.map((input) => inputs[input]);
    const [high, low] = [2, 0].map((row) => gates.select(second, gate[row + 1], gate[row]));
    return this.#expand(rest, inputs.with(pair[0], gates.select(first, high, low)));
  }
}
