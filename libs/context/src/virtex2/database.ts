// The context database of Lee et al., "Hardware Context Switching Methodology for Dynamically
// Partially Reconfigurable Systems", Tables III and IV. Each entry has 10 bits:
//
//   00 MJA(6) MNA(2)     a CLB column, by the first of its two frames of flip-flops
//   ss X_oe   Y_row(7)   a slice of that column: ss is 01 for XQ, 10 for YQ, and 11 for both
import { createHash } from 'node:crypto';
import { virtex2Address, VIRTEX2_FIRST_CLB_MAJOR, VIRTEX2_LATCH_MINORS } from '#bitstream';
import type { Virtex2Device, Virtex2FlipFlop, Virtex2Listing } from '#bitstream';
import { HotseatError } from '#errors';

export const ENTRY_BITS = 10;

const SHARE_SHIFT = 8;
const SHARE = { XQ: 0b01, YQ: 0b10 };
const MAJOR_SHIFT = 2;
const MAX_MAJOR = 0b111111;
const ODD_SHIFT = 7;
const MAX_ROW = 0b1111111;
const MAX_X = 2 * (MAX_MAJOR - VIRTEX2_FIRST_CLB_MAJOR) + 1;

function entriesOf(flipFlops: readonly Virtex2FlipFlop[]): number[] {
  // Column by column, and by rising bit index within one, as the frames are read.
  const sorted = [...flipFlops].sort((a, b) => (a.x >> 1) - (b.x >> 1) || b.y - a.y || b.x - a.x);
  const entries: number[] = [];
  sorted.forEach(({ x, y, latch }, index) => {
    const previous = index > 0 ? sorted[index - 1] : undefined;
    if (!previous || previous.x >> 1 !== x >> 1) {
      entries.push(((VIRTEX2_FIRST_CLB_MAJOR + (x >> 1)) << MAJOR_SHIFT) | VIRTEX2_LATCH_MINORS.XQ);
    }
    if (previous?.x !== x || previous.y !== y) entries.push(((x & 1) << ODD_SHIFT) | y);
    entries[entries.length - 1] |= SHARE[latch] << SHARE_SHIFT;
  });
  return entries;
}

export class ContextDatabase {
  /** The address of the first frame to read in each column. */
  readonly columns: number[] = [];
  /** In the order of a snapshot's bits. */
  readonly flipFlops: Virtex2FlipFlop[] = [];

  /** All else is worked out from the entries, as the paper's state filter does. */
  constructor(
    readonly device: Virtex2Device,
    readonly entries: readonly number[],
  ) {
    let major = 0;
    for (const entry of entries) {
      const share = entry >> SHARE_SHIFT;
      if (share === 0) {
        major = entry >> MAJOR_SHIFT;
        this.columns.push(virtex2Address(0, major, VIRTEX2_LATCH_MINORS.XQ));
      }
      const x = 2 * (major - VIRTEX2_FIRST_CLB_MAJOR) + ((entry >> ODD_SHIFT) & 1);
      for (const latch of ['XQ', 'YQ'] as const) {
        if (share & SHARE[latch]) this.flipFlops.push({ x, y: entry & MAX_ROW, latch });
      }
    }
  }

  /** The size of the database itself. */
  get bits(): number {
    return ENTRY_BITS * this.entries.length;
  }

  /** The size of the state that it locates. */
  get bitCount(): number {
    return this.flipFlops.length;
  }

  get stateClass(): string {
    const places = `virtex2 ${this.device.name} ${this.entries.join()}`;
    return createHash('sha256').update(places).digest('hex');
  }

  /** Whether these are the very entries that its flip-flops would be given. */
  isWellFormed(): boolean {
    const { flipFlops, device, entries } = this;
    return (
      flipFlops.length > 0 &&
      flipFlops.every(({ x, y }) => device.hasSlice(x, y)) &&
      entriesOf(flipFlops).join() === entries.join()
    );
  }
}

/** Refuses a design with state that no entry can name, unless `flipFlopsOnly` gives that up. */
export function buildContextDatabase(
  device: Virtex2Device,
  { flipFlops, otherState }: Virtex2Listing,
  name: string,
  { flipFlopsOnly = false }: { flipFlopsOnly?: boolean } = {},
): ContextDatabase {
  if (otherState.length > 0 && !flipFlopsOnly) {
    const [{ line, block = '' }] = otherState;
    throw new HotseatError(
      'refused',
      `${name} lists RAM or I/O register bits (${otherState.length}, the first in ${block} on ` +
        `line ${line}), and a context database holds only slice flip-flops. Build the design ` +
        'without them, or pass --flip-flops-only if it can do without their contents.',
    );
  }
  if (flipFlops.length === 0) {
    throw new HotseatError(
      'invalid-input',
      `${name} lists no slice flip-flops, so there is nothing to save. Check that it is whole.`,
    );
  }
  const far = flipFlops.find(({ x, y }) => x > MAX_X || y > MAX_ROW);
  if (far) {
    throw new HotseatError(
      'unsupported',
      `${name} uses SLICE_X${far.x}Y${far.y}, and ${ENTRY_BITS}-bit entries reach only X0 to ` +
        `X${MAX_X} and Y0 to Y${MAX_ROW}. Place the design within them.`,
    );
  }
  return new ContextDatabase(device, entriesOf(flipFlops));
}
