// UltraScale and UltraScale+ blocks whose bits nobody has published: all that can be seen of one is
// whether it has any setting. An unused one has none, in every stream of Vivado's at hand.
import { anyInSpan, siteName, tileAt, tileCount, writeBit } from '#bitstream';
import type { Block, Column } from '#bitstream';
import { describeColumn } from '../columns.js';
import { type BuriedState, Usage } from './usage.js';

export const NEEDS_LISTING = 'only a .ll file can show all of its state; push the build with one';

export abstract class OpaqueBlocks extends Usage {
  readonly takesListedBrams = true;
  private listed?: Map<Column, Set<number | undefined>>;

  buriedIn(column: Column): BuriedState[] {
    const { device, locations } = this.build;
    const tiles = Array.from({ length: tileCount(device.family.tiles, column) }, (_, tile) => ({
      column,
      tile,
    })).filter(this.owns);
    const inUse = (block: Block): boolean => this.hasSettings(block);
    const where = describeColumn(column);
    if (tiles.length === 0 || column.kind === 'interconnect') return [];
    if (column.hidden) {
      // Only a mask makes such a column a module's: the registers that cross between dies are there.
      const doubtful = this.build.region !== undefined && !locations;
      return doubtful ? [{ kind: 'unproven', site: where, detail: NEEDS_LISTING }] : [];
    }
    switch (column.kind) {
      case 'clbll':
      case 'clblm':
        return this.inClbs(tiles);
      case 'bram':
        return tiles.flatMap((block) => this.inBram(block));
      case 'dsp':
        return tiles.filter(inUse).map((block) => ({
          kind: 'dsp',
          site: siteName(device, { type: 'DSP48', ...block, half: 0 }),
          detail: 'it or the DSP above it is in use, and its registers cannot be read',
        }));
      case 'uram':
        if (!tiles.some(inUse)) return [];
        return [{ kind: 'uram', site: where, detail: 'UltraRAM, which is not in the frames' }];
      default:
        // A full stream always sets some I/O and clocking, which is the static design's business.
        if (!this.build.region || !tiles.some(inUse)) return [];
        return [
          { kind: 'unproven', site: where, detail: 'I/O, clocking or a hard block is in use' },
        ];
    }
  }

  protected abstract inClbs(tiles: Block[]): BuriedState[];

  protected abstract inBram(block: Block): BuriedState[];

  /** Whether the `.ll` lists any bit of a tile. */
  protected isListed({ column, tile }: Block): boolean {
    return (this.listed ??= this.indexListing()).get(column)?.has(tile) ?? false;
  }

  protected hasSettings(block: Block): boolean {
    const { device, frames } = this.build;
    const { tiles } = device.family;
    const { address, frames: count, kind } = block.column;
    const firstMinor = kind === 'other' ? 0 : tiles.firstBlockMinor;
    const mask = tiles.maskBit(block.column, block.tile);
    for (let at = address + firstMinor; at < address + count; at++) {
      const frame = frames.get(at)?.slice();
      if (frame && at === mask?.address) writeBit(frame, mask.offset, 0);
      if (frame && anyInSpan(frame, tiles.blockBits(block.tile))) return true;
    }
    return false;
  }

  private indexListing(): Map<Column, Set<number | undefined>> {
    const { device, locations = [] } = this.build;
    const listed = new Map<Column, Set<number | undefined>>();
    for (const { address, offset } of locations) {
      const column = device.columnOf(address);
      if (!column) continue;
      const tiles = listed.get(column) ?? new Set();
      listed.set(column, tiles.add(tileAt(device.family.tiles, column, offset)));
    }
    return listed;
  }
}
