/** One clock-region row of a device table. */
export interface RowDescription {
  /** A letter of `COLUMN_LETTERS` for each column from the left; lower case if it is hidden. */
  readonly columns: string;
  /** The number of BRAM content columns. */
  readonly content: number;
}

/** A device as plain data, which can be stored or sent to a worker thread. */
export interface DeviceDescription {
  readonly version: 1;
  readonly name: string;
  readonly family: string;
  readonly idcode: number;
  readonly virtual?: boolean;
  /** The rows of each half, outward from the centre of the chip. */
  readonly top: readonly RowDescription[];
  readonly bottom: readonly RowDescription[];
}
