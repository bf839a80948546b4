// The settings that show which cells an UltraScale+ bitstream uses. Positions are from Project U-Ray.
import { BlockType, siteName, ULTRASCALE_PLUS } from '#bitstream';
import type { Block, HalfBlock, Slice } from '#bitstream';
import { NEEDS_LISTING, OpaqueBlocks } from './opaque-blocks.js';
import { type BuriedState, describeOutputRegisters } from './usage.js';

const { cells, tiles } = ULTRASCALE_PLUS;

type Setting = readonly [minor: number, bit: number];

/** The input mux of AFF, then of AFF2: every choice sets one bit. Each further LUT's lie 6 on. */
// prettier-ignore
const INPUT_MUXES: Setting[][] = [
  [[13, 4], [13, 5], [14, 2], [14, 3], [14, 5], [15, 1]],
  [[13, 2], [13, 3], [14, 4], [15, 2], [15, 3], [15, 4]],
];
/** The tile's mask has the place of one bit of DFF's mux, which has moved. */
const DISPLACED = { minor: 13, bit: 22, to: [14, 25] as Setting };

/** By half. */
// prettier-ignore
const ADDRESS_LATCHES: Setting[][] = [[[4, 100], [4, 101]], [[4, 193], [4, 195]]];
// prettier-ignore
const READS_72_BITS: Setting[] = [[5, 49], [5, 208]];

function inputMuxOf(index: number): Setting[] {
  const lut = index % cells.luts.length;
  return INPUT_MUXES[index === lut ? 0 : 1].map(([minor, first]) => {
    const bit = first + 6 * lut;
    return minor === DISPLACED.minor && bit === DISPLACED.bit ? DISPLACED.to : [minor, bit];
  });
}

const MUXES = cells.flipFlops.map((_, index) => inputMuxOf(index));

export class UltraScalePlusUsage extends OpaqueBlocks {
  /** A flip-flop is proven unused only if it has no input and its INIT cell is blank. */
  flipFlop(slice: Slice, index: number): boolean {
    const { start } = tiles.clbBits(slice.tile);
    return (
      this.isSet(cells.flipFlop(slice, index)) ||
      MUXES[index].some(([minor, bit]) =>
        this.isSet({ address: slice.column.address + minor, offset: start + bit }),
      )
    );
  }

  /** No known bit says which half of a tile is in use, so that is left to the `.ll`. */
  bram(ram: HalfBlock): boolean {
    return !this.build.locations && this.hasSettings(ram);
  }

  mayChange(address: number): boolean {
    return ULTRASCALE_PLUS.decodeAddress(address).blockType === BlockType.bramContent;
  }

  protected inClbs(): BuriedState[] {
    return [];
  }

  protected inBram(block: Block): BuriedState[] {
    const listed = this.isListed(block);
    if (!listed && !this.hasSettings(block)) return [];
    const halves = [0, 1].map((half) => ({ type: 'RAMB18' as const, ...block, half }));
    const nameOf = (ram: (typeof halves)[number]): string => siteName(this.build.device, ram);
    const whole = siteName(this.build.device, { type: 'RAMB36', ...block });
    const isOn = ([minor, bit]: Setting): boolean =>
      this.isSet({
        address: block.column.address + minor,
        offset: tiles.blockBits(block.tile).start + bit,
      });
    const buried = halves.flatMap((ram): BuriedState[] => {
      const site = nameOf(ram);
      if (ADDRESS_LATCHES[ram.half].some(isOn)) {
        return [{ kind: 'unproven', site, detail: 'BRAM address latch' }];
      }
      const detail = describeOutputRegisters((port) =>
        this.isSet(cells.bramOutputRegister(ram, port)),
      );
      return detail ? [{ kind: 'registered-bram', site, detail }] : [];
    });
    const doubt = listed
      ? this.doubtAbout(whole, halves.map(nameOf), READS_72_BITS.every(isOn))
      : NEEDS_LISTING;
    return doubt ? [...buried, { kind: 'unproven', site: whole, detail: doubt }] : buried;
  }

  /** The bits that make a BRAM a FIFO, or have it decode ECC, are not public. Its BEL tells the first. */
  private doubtAbout(whole: string, halves: string[], wide: boolean): string | undefined {
    const { cellMap = new Map<string, string>() } = this.build;
    const sites = [whole, ...halves];
    const bels = [...cellMap.keys()].filter((key) => sites.includes(key.split('/')[0]));
    if (bels.length === 0) {
      return 'only a cell map can show that it is not a FIFO; push the build with one';
    }
    if (bels.some((bel) => bel.includes('FIFO'))) return 'FIFO pointers and flags';
    const decodes = wide && cellMap.has(`${whole}/${cells.bramBels.whole}`);
    return decodes ? 'a BRAM that reads 72 bits may decode ECC, with flags of its own' : undefined;
  }
}
