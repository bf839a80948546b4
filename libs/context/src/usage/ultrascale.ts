// The meaning of an UltraScale tile's bits is not public, so its state is what the `.ll` lists.
import { siteName, ULTRASCALE, type Block } from '#bitstream';
import { describeColumn } from '../columns.js';
import { NEEDS_LISTING, OpaqueBlocks } from './opaque-blocks.js';
import type { BuriedState } from './usage.js';

/** Measured: where a slice has flip-flops that start at 0, every fourth bit of this minor is theirs. */
const FLIP_FLOPS = { minor: 4, count: 16, stride: 4 };

export class UltraScaleUsage extends OpaqueBlocks {
  flipFlop(): boolean {
    return false;
  }

  bram(): boolean {
    return false;
  }

  mayChange(address: number): boolean {
    return this.build.device.columnOf(address)?.kind !== 'interconnect';
  }

  protected inClbs(tiles: Block[]): BuriedState[] {
    const { device, locations } = this.build;
    if (!locations) {
      return [{ kind: 'unproven', site: describeColumn(tiles[0].column), detail: NEEDS_LISTING }];
    }
    return tiles
      .filter((clb) => this.hasFlipFlops(clb) && !this.isListed(clb))
      .map((clb) => ({
        kind: 'unproven',
        site: siteName(device, { type: 'SLICE', ...clb, side: 0 }),
        detail: 'it has flip-flops that the .ll file omits; use the one written with this build',
      }));
  }

  protected inBram(block: Block): BuriedState[] {
    if (!this.isListed(block) && !this.hasSettings(block)) return [];
    const site = siteName(this.build.device, { type: 'RAMB36', ...block });
    return [{ kind: 'unproven', site, detail: 'BRAM whose output registers may be on' }];
  }

  private hasFlipFlops({ column, tile }: Block): boolean {
    const { minor, count, stride } = FLIP_FLOPS;
    const { start } = ULTRASCALE.tiles.clbBits(tile);
    return Array.from({ length: count }).some((_, index) =>
      this.isSet({ address: column.address + minor, offset: start + stride * index }),
    );
  }
}
