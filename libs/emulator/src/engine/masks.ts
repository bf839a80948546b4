// Which parts of a slot the global signals reach, in each of the two ways that families decide it.
import { SERIES7, tileBits, tileCount, writeBit } from '#bitstream/devices';
import type { BitPosition, BitSpan, Column, Device, Masking } from '#bitstream/devices';
import { type FrameStore, isSet } from '../frame-store.js';
import { times } from '../ram-sites.js';
import type { EmulatorSwitches } from '../switches.js';
import type { Reach, SlotLogic } from './slot-logic.js';

export interface Masks {
  reach(slot: SlotLogic): Reach[];
  /** Whether a column's memories read as constants. */
  hidesRam(column: Column, slot?: SlotLogic): boolean;
  /** The mask bit of a tile that shares a slot's frames, is not its own, and is open. */
  strayOpening(slot: SlotLogic): BitPosition | undefined;
  endStream(): void;
}

interface Parts {
  device: Device;
  memory: FrameStore;
  slots: readonly SlotLogic[];
  switches: EmulatorSwitches;
}

function maskFrames({ device, memory, switches }: Parts): Masks {
  const { eccWord, eccMask, protectedMaskWord, frameWords } = SERIES7;
  // What each bit of a mask frame means is not known, so any of them protects the column.
  const isOpen = ({ maskAddress }: Column): boolean =>
    (memory.frame(maskAddress)[eccWord] & protectedMaskWord & ~eccMask) === 0;
  const spans: BitSpan[] = [{ start: 0, end: 32 * frameWords }];
  return {
    reach: (slot) => slot.columns.filter(isOpen).map((column) => ({ column, spans })),
    hidesRam: (column) => switches.maskHidesRam && !isOpen(column),
    strayOpening: () => undefined,
    endStream() {
      if (switches.maskOutlivesStream) return;
      for (const { columns } of device.rows) {
        for (const { maskAddress } of columns) memory.frames.get(maskAddress)?.fill(0);
      }
    },
  };
}

function maskBits({ device, memory, slots }: Parts): Masks {
  const { tiles } = device.family;
  const tilesOf = (column: Column) =>
    times(tileCount(tiles, column), (tile) => {
      const bit = tiles.maskBit(column, tile);
      return bit ? [{ column, tile, bit }] : [];
    }).flat();
  const isOpen = ({ bit }: { bit: BitPosition }): boolean => !isSet(memory.frame, bit);
  // As the shell's full bitstream leaves them.
  for (const { bit } of slots.flatMap(({ columns }) => columns.flatMap(tilesOf))) {
    writeBit(memory.frame(bit.address), bit.offset, 1);
  }
  return {
    reach: (slot) =>
      slot.columns.flatMap((column) => {
        const open = tilesOf(column).filter(slot.owns).filter(isOpen);
        const spans = open.map(({ tile }) => tileBits(tiles, column, tile));
        return spans.length > 0 ? [{ column, spans }] : [];
      }),
    // StateMover found this on UltraScale, so it is no switch here.
    hidesRam: (column, slot) =>
      slot !== undefined && !tilesOf(column).filter(slot.owns).every(isOpen),
    strayOpening: (slot) =>
      slot.columns.flatMap(tilesOf).find((site) => !slot.owns(site) && isOpen(site))?.bit,
    endStream: () => undefined,
  };
}

const MODELS: Record<Masking, (parts: Parts) => Masks> = { columns: maskFrames, tiles: maskBits };

export const masksOf = (parts: Parts): Masks => MODELS[parts.device.family.masking](parts);
