import { HotseatError } from '#errors';
import type { Column } from './column.js';
import type { DeviceDescription, DieDescription } from './description.js';
import { FAMILIES } from './families.js';
import { BlockType, type Family } from './family.js';
import { buildRows, type Row } from './rows.js';

interface Die extends DieDescription {
  /** The part of `Device.order` that it holds; `end` is past the last. */
  readonly start: number;
  readonly end: number;
}

/** Stands in `Device.order` for a pad frame. */
export const PAD_FRAME = -1;

/** A part's geometry. To send one to another thread, send its `description`. */
export class Device {
  readonly name: string;
  readonly idcode: number;
  readonly virtual: boolean;
  readonly family: Family;
  /** From the bottom of the chip to its top. */
  readonly rows: readonly Row[];
  /** In the order of configuration. Most parts have one. */
  readonly dies: readonly Die[];
  /** Each die's frames as auto-increment visits them, with pads: logic, BRAM content, then masks. */
  readonly order: readonly number[];
  /** How much of `order` a full bitstream or readback holds: all but the masks, pads included. */
  readonly imageFrames: number;
  /** The number of logic and BRAM content frames. */
  readonly frameCount: number;

  /** By the address of minor 0. */
  readonly #spans = new Map<number, { index: number; frames: number; column?: Column }>();

  constructor(readonly description: DeviceDescription) {
    const family = FAMILIES.find(({ name }) => name === description.family);
    if (!family) {
      throw new HotseatError(
        'unsupported',
        `${description.name} is of the family "${description.family}". ` +
          `Hotseat supports ${FAMILIES.map(({ name }) => name).join(', ')}.`,
      );
    }
    this.name = description.name;
    this.idcode = description.idcode;
    this.virtual = description.virtual ?? false;
    this.family = family;
    this.rows = buildRows(description, family);

    const order: number[] = [];
    const span = (address: number, frames: number, column?: Column): void => {
      this.#spans.set(address, { index: order.length, frames, column });
      for (let minor = 0; minor < frames; minor++) order.push(address + minor);
    };
    const eachRow = (die: number, visit: (row: Row) => void): void => {
      for (const row of this.rows.toSorted((a, b) => a.field - b.field)) {
        const before = order.length;
        if (row.die === die) visit(row);
        if (order.length > before)
          order.push(...Array<number>(family.rowPadFrames).fill(PAD_FRAME));
      }
    };
    const logic = ({ columns }: Row): void => {
      for (const column of columns) span(column.address, column.frames, column);
    };
    const content = (row: Row): void => {
      for (let column = 0; column < row.contentColumns; column++) {
        const blockType = BlockType.bramContent;
        const address = family.encodeAddress({ blockType, rowField: row.field, column, minor: 0 });
        const owner = row.columns.find(({ contentAddress }) => contentAddress === address);
        span(address, family.contentFrames, owner);
      }
    };
    const masks = ({ columns }: Row): void => {
      for (const column of columns) span(column.maskAddress, 1, column);
    };
    let maskFrames = 0;
    let frameCount = 0;
    this.dies = (description.dies ?? [{ idcode: this.idcode, slr: 0 }]).map((die, index) => {
      const start = order.length;
      eachRow(index, logic);
      eachRow(index, content);
      for (let at = start; at < order.length; at++) if (order[at] !== PAD_FRAME) frameCount++;
      const image = order.length;
      if (family.masking === 'columns') eachRow(index, masks);
      maskFrames += order.length - image;
      return { ...die, start, end: order.length };
    });
    this.imageFrames = order.length - maskFrames;
    this.frameCount = frameCount;
    this.order = order;
  }

  /** The place of a frame in `order`, or -1 if the part has no such frame. */
  indexOf(address: number): number {
    const { minor } = this.family.decodeAddress(address);
    const span = this.#spans.get(address - minor);
    return span && minor < span.frames ? span.index + minor : -1;
  }

  /** The column that a logic, content or mask frame belongs to. */
  columnOf(address: number): Column | undefined {
    const { minor } = this.family.decodeAddress(address);
    const span = this.#spans.get(address - minor);
    return span && minor < span.frames ? span.column : undefined;
  }

  column(row: number, index: number): Column {
    const column = this.rows[row]?.columns[index] as Column | undefined;
    if (column) return column;
    const width = this.rows[row]?.columns.length;
    const range = width ? `columns 0 to ${width - 1}` : `rows 0 to ${this.rows.length - 1}`;
    throw new HotseatError(
      'invalid-input',
      `${this.name} has no column ${index} in row ${row}: it has ${range}.`,
    );
  }
}
