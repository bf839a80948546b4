// The settings that show which cells a 7-series bitstream uses. Positions are from Project X-Ray.
import { anyInSpan, SERIES7, siteName, type Column, type HalfBlock, type Slice } from '#bitstream';
import { describeColumn } from '../columns.js';
import { type BuriedState, describeOutputRegisters, Usage } from './usage.js';

const { cells, tiles } = SERIES7;

/** `minor_bit`, with the bit counted from the start of the tile. */
type Settings = readonly (readonly [minor: number, bit: number])[];

const settings = (text: string): Settings =>
  text.split(' ').map((pair) => [Number(pair.slice(0, 2)), Number(pair.slice(3))]);

/** By side, then flip-flop: the bits of its input mux. Every choice of input sets one. */
const INPUT_MUXES = [
  [
    '30_00 30_01 30_02 30_03',
    '30_24 30_25 30_26 30_27',
    '30_35 30_36 30_37 30_38',
    '30_59 30_60 30_61 30_62',
    '30_09 30_10',
    '30_18 30_19',
    '30_39 31_45',
    '30_54 30_55',
  ].map(settings),
  [
    '30_04 31_00 31_01 31_02',
    '31_24 31_25 31_26 31_27',
    '31_35 31_36 31_37 31_38',
    '30_58 31_60 31_61 31_62',
    '31_08 31_11',
    '31_18 31_19',
    '31_39 31_44',
    '31_54 31_55',
  ].map(settings),
];
/** Set only by a RAMB36, which uses both halves of its tile. */
const WHOLE_BRAM = settings('27_162 27_175 27_179 27_180 27_181 27_184 27_187 27_188');
const BRAM_ECC_READ = settings('27_175');

export class Series7Usage extends Usage {
  /** Vendor tools also list ROMs and the idle half of a RAMB36, whose settings prove them constant. */
  readonly takesListedBrams = this.build.device.virtual;

  /** A flip-flop is proven unused only if it has no input and its INIT cell is blank. */
  flipFlop(slice: Slice, index: number): boolean {
    if (this.isSet(cells.flipFlop(slice, index))) return true;
    // The virtual part selects inputs in an encoding of its own.
    if (this.build.device.virtual) return false;
    return this.anySet(
      slice.column,
      tiles.clbBits(slice.tile).start,
      INPUT_MUXES[slice.side][index],
    );
  }

  bram(ram: HalfBlock): boolean {
    return this.isSet(cells.bramInUse(ram)) || this.inTile(ram, WHOLE_BRAM);
  }

  mayChange(): boolean {
    return false;
  }

  buriedIn(column: Column): BuriedState[] {
    if (column.hidden) return [];
    const halves = Array.from({ length: 2 * tiles.blocksPerColumn }, (_, n) => ({
      column,
      tile: n >> 1,
      half: n & 1,
    }));
    if (column.kind === 'dsp') return halves.flatMap((dsp) => this.inDsp(dsp));
    if (column.kind === 'bram') return halves.flatMap((ram) => this.inBram(ram));
    if (column.kind !== 'bram-or-dsp') return [];
    return halves
      .filter((block) => this.hasSettings(block))
      .map(({ tile, half }) => ({
        kind: 'dsp',
        site: `block ${2 * tile + half} in ${describeColumn(column)}`,
        detail: `may be a DSP: the table of ${this.build.device.name} does not tell BRAM from DSP here`,
      }));
  }

  private inDsp(dsp: HalfBlock): BuriedState[] {
    if (!this.hasSettings(dsp)) return [];
    const registers = Object.entries(cells.dspBypass(dsp))
      .filter(([, bypass]) => !bypass.every((bit) => this.isSet(bit)))
      .map(([register]) => register);
    if (registers.length === 0) return [];
    const detail = `DSP register${registers.length > 1 ? 's' : ''} ${registers.join(', ')}`;
    return [{ kind: 'dsp', site: siteName(this.build.device, { type: 'DSP48', ...dsp }), detail }];
  }

  private inBram(ram: HalfBlock): BuriedState[] {
    const found = (kind: BuriedState['kind'], detail: string): BuriedState[] => [
      { kind, site: siteName(this.build.device, { type: 'RAMB18', ...ram }), detail },
    ];
    if (this.isSet(cells.bramIsFifo(ram))) return found('fifo', 'FIFO pointers and flags');
    if (!this.bram(ram)) return [];
    const detail =
      describeOutputRegisters((port) => this.isSet(cells.bramOutputRegister(ram, port))) ??
      (this.inTile(ram, BRAM_ECC_READ) ? 'BRAM ECC status outputs' : undefined);
    return detail ? found('registered-bram', detail) : [];
  }

  /** Whether half of a BRAM or DSP tile has any setting at all. */
  private hasSettings({ column, tile, half }: HalfBlock): boolean {
    const { start, end } = tiles.blockBits(tile);
    const middle = (start + end) / 2;
    const span = half === 0 ? { start, end: middle } : { start: middle, end };
    return cells.dspMinors.some((minor) => {
      const frame = this.build.frames.get(column.address + minor);
      return frame !== undefined && anyInSpan(frame, span);
    });
  }

  private inTile({ column, tile }: HalfBlock, wanted: Settings): boolean {
    return this.anySet(column, tiles.blockBits(tile).start, wanted);
  }

  private anySet({ address }: Column, start: number, wanted: Settings): boolean {
    return wanted.some(([minor, bit]) =>
      this.isSet({ address: address + minor, offset: start + bit }),
    );
  }
}
