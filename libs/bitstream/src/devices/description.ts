/** One clock-region row of a device table. */
export interface RowDescription {
  /** One of the family's `columnLetters` for each column from the left; lower case if it is hidden. */
  readonly columns: string;
  /** The number of BRAM content columns. */
  readonly content: number;
}

/** A row whose every BRAM column has a letter of its own. */
export const rowOf = (columns: string): RowDescription => ({
  columns,
  content: columns.replace(/[^B]/gi, '').length,
});

/** One die of several. */
export interface DieDescription {
  readonly idcode: number;
  /** Its place from the bottom of the part: the n of SLRn. The dies share the rows equally. */
  readonly slr: number;
}

/** A device as plain data, which can be stored or sent to a worker thread. */
export interface DeviceDescription {
  readonly version: 1;
  readonly name: string;
  readonly family: string;
  readonly idcode: number;
  readonly virtual?: boolean;
  /** What its JTAG TAP answers, where that is the processor's and has another. */
  readonly jtagIdcode?: number;
  /** In the order of configuration, if there are several. The first has the part's IDCODE. */
  readonly dies?: readonly DieDescription[];
  /** The rows of each half, outward from the centre. Where rows count upward, all are `top`. */
  readonly top: readonly RowDescription[];
  readonly bottom: readonly RowDescription[];
}
