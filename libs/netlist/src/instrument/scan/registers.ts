import { chunksOf, pinOf, type Cell } from '../../circuit/index.js';
import { HIGH, LOW, type Net } from '../../netlist.js';
import { WORD_BITS, type Tour, type Turn } from './tour.js';

export type ScanStyle = 'shift' | 'mux';

const outputOf = (cell: Cell): Net => pinOf(cell, 'Q');

function load({ gates, paused }: Tour, cell: Cell, data: Net, when: Net): void {
  cell.pins.D = [gates.mux(paused, pinOf(cell, 'D'), data)];
  cell.pins.CE = [gates.mux(paused, pinOf(cell, 'CE', 0, HIGH), when)];
}

/** Each bit of the word is a ring, which a capture turns once round. Those of a short last word rest for it. */
function byShift(tour: Tour, words: Cell[][], { step }: Turn): Net[] {
  const { gates } = tour;
  const atLast = tour.atRow(words.length - 1, words.length);
  return words[0].map((first, bit) => {
    const ring = words.flatMap((word) => word.slice(bit, bit + 1));
    const resting = ring.length < words.length ? atLast : LOW;
    ring.forEach((cell, at) => {
      const next = ring.at(at + 1);
      load(tour, cell, next ? outputOf(next) : tour.input[bit], gates.unless(step, resting));
    });
    return gates.unless(outputOf(first), resting);
  });
}

function byMux(tour: Tour, words: Cell[][], { write }: Turn): Net[] {
  const { gates } = tour;
  words.forEach((word, row) => {
    const when = gates.and(write, tour.atRow(row, words.length));
    word.forEach((cell, bit) => load(tour, cell, tour.input[bit], when));
  });
  return words[0].map((_, bit) =>
    gates.choose(
      tour.row,
      words.map((word) => (bit < word.length ? outputOf(word[bit]) : LOW)),
    ),
  );
}

/** One module's flip-flops, which are held already. `values` has what some of them stand for. */
export function scanRegisters(
  tour: Tour,
  path: string,
  cells: Cell[],
  style: ScanStyle,
  values: Map<Net, Net>,
): void {
  const words = chunksOf(cells, WORD_BITS);
  const valueOf = (cell: Cell): Net => values.get(outputOf(cell)) ?? outputOf(cell);
  tour.add((turn) => ({
    path,
    rows: words.length,
    word: (style === 'shift' ? byShift : byMux)(tour, words, turn),
    names: cells.map(({ name }) => name),
    source: { kind: 'registers', words: words.map((word) => word.map(valueOf)) },
  }));
}
