// The tree of capture and restore nodes, after Vu et al., "A Tree-Based Checkpointing Architecture
// for the Dependability of FPGA Computing". A tour passes each leaf's words in turn.
import { chunksOf, constant, type Cell, type Gates } from '../../circuit/index.js';
import { HIGH, LOW, type Net } from '../../netlist.js';

export const WORD_BITS = 32;
/** A RAMB36E1 that is one bit wide has 32,768 rows. */
const ROW_BITS = 16;

/** Where a leaf's words come from, for whoever must give the same ones. */
export type Source =
  | { kind: 'registers'; words: Net[][] }
  | { kind: 'lut-memories'; lanes: { cell: Cell; lane: number }[] }
  | {
      kind: 'block-ram';
      ram: Cell;
      width: number;
      word: (row: Net[], bits: Net[]) => Net[];
      address: (row: Net[]) => Net[];
    };

export interface Leaf {
  /** Of the module that it serves. */
  path: string;
  rows: number;
  /** Word `row`, while the leaf is active. Missing bits are zero. */
  word: Net[];
  /** What the words mean, for the layout's digest. */
  names: string[];
  source: Source;
}

/** The signals of one leaf. */
export interface Turn {
  /** A word moves in this cycle. */
  step: Net;
  /** It is a restore's. */
  write: Net;
}

export const pathOf = ({ name }: Cell): string =>
  /^(.*)[./]/.exec(name.replace(/\.\d+\.\d+.*$/, ''))?.[1] ?? '';

export function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): [string, T[]][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups];
}

/** Its nets exist from the start, for the leaves to use, and `connect` drives them. */
export class Tour {
  readonly row: Net[];
  /** What `row` will be in the next cycle, for memories that take a cycle to read. */
  readonly nextRow: Net[];
  /** The word that a step stores: the bus's in a restore, and in a capture the one that leaves. */
  readonly input: Net[];
  readonly #leaves: (Leaf & { active: Net })[] = [];

  constructor(
    readonly gates: Gates,
    /** High from a prepare until the resume. */
    readonly paused: Net,
    private readonly moving: Turn,
  ) {
    this.row = gates.circuit.newBus(ROW_BITS);
    this.nextRow = gates.circuit.newBus(ROW_BITS);
    this.input = gates.circuit.newBus(WORD_BITS);
  }

  /** High when a restore's word arrives, for any leaf. */
  get writing(): Net {
    return this.moving.write;
  }

  /** Whether a leaf of so many rows is at this one. */
  atRow(wanted: number, rows: number): Net {
    return this.gates.equals(this.row.slice(0, Math.ceil(Math.log2(rows))), wanted);
  }

  add(build: (turn: Turn) => Leaf): void {
    const { gates, moving } = this;
    const active = gates.circuit.newNet();
    const turn = { step: gates.and(moving.step, active), write: gates.and(moving.write, active) };
    this.#leaves.push({ ...build(turn), active });
  }

  /** Returns the leaves in the order of the tour, the present word, and whether a tour is under way. */
  connect(data: Net[]): { leaves: Leaf[]; word: Net[]; underWay: Net } {
    const { gates, row } = this;
    // A module comes before its children, and its leaves keep their order.
    const key = ({ path }: Leaf): string => path.replace(/[./]/g, '\0');
    const leaves = this.#leaves.toSorted((a, b) =>
      key(a) < key(b) ? -1 : Number(key(a) > key(b)),
    );
    const ends = leaves.map(({ active, rows }) => gates.and(active, this.atRow(rows - 1, rows)));
    const ending = gates.and(this.moving.step, gates.or(...ends));
    leaves.forEach(({ active }, at) => {
      const { active: before } = leaves.at(at - 1) as (typeof leaves)[number];
      const initial = at === 0 ? 1 : 0;
      gates.register(`scan_turn[${at}]`, { data: before, enable: ending, initial, output: active });
    });

    const used = row.slice(0, Math.ceil(Math.log2(Math.max(1, ...leaves.map(({ rows }) => rows)))));
    const following = gates.muxBus(this.moving.step, used, gates.increment(used));
    gates.driveBus(
      this.nextRow,
      following.map((net) => gates.unless(net, ending)),
    );
    used.forEach((output, bit) =>
      gates.register(`scan_row[${bit}]`, { data: this.nextRow[bit], output }),
    );
    gates.driveBus(row.slice(used.length), constant(0, ROW_BITS));

    const word = this.#node(leaves, 0);
    gates.driveBus(this.input, gates.muxBus(this.moving.write, word, data));
    return { leaves, word, underWay: gates.or(gates.not(leaves.at(0)?.active ?? HIGH), ...used) };
  }

  /** The word of a module: that of one of its own leaves, or of a child's. */
  #node(leaves: (Leaf & { active: Net })[], depth: number): Net[] {
    const { gates } = this;
    const branches = groupBy(leaves, ({ path }) => path.split(/[./]/).at(depth) ?? '');
    const own = branches.find(([name]) => name === '')?.[1] ?? [];
    const children = branches
      .filter(([name]) => name !== '')
      .map(([, below]) => this.#node(below, depth + 1));
    return Array.from({ length: WORD_BITS }, (_, bit) => {
      const offers = own
        .map(({ active, word }) => [active, word.at(bit) ?? LOW])
        .filter(([, net]) => net !== LOW);
      const gated = chunksOf(offers, 3).map((three) =>
        gates.lut(three.flat(), (...levels) =>
          three.some((_offer, at) => levels[2 * at] && levels[2 * at + 1]),
        ),
      );
      return gates.or(...gated, ...children.map((word) => word[bit]));
    });
  }
}
