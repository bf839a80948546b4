// 7-series slots: whole columns, a mask frame for each column of the part, and a blanking pass.
import { BlockType, Ctl0, Ctl1, hex32, isClb, regionColumns, regionFrames } from '#bitstream';
import { storeEcc, withEcc } from '#bitstream';
import type { Column, Device, Frames, Region } from '#bitstream';
import { countBits, subtractBits } from '../frame-bits.js';
import { BUILD_AGAINST_SHELL, IMPORT_AGAIN, invalid, refused, wrongMask } from './rules.js';
import type { SlotRules } from './rules.js';

/**
 * The minors in which the blanking pass holds the static design's routing and nothing else.
 * Outside them it varies with the module, or is all ones.
 */
const ROUTING_MINORS = { first: 2, last: 23 };

/** The static design's routes through a slot, which Vivado's blanking pass leaves standing. */
function routingIn({ family }: Device, blanking: Frames): Frames {
  const { first, last } = ROUTING_MINORS;
  const routing: Frames = new Map();
  for (const [address, words] of blanking) {
    const { blockType, minor } = family.decodeAddress(address);
    if (blockType !== BlockType.logic || minor < first || minor > last) continue;
    const bits = storeEcc(family, words.slice(), 0);
    if (bits.some(Boolean)) routing.set(address, bits);
  }
  return routing;
}

/** The frames of a region's slices, RAMs and DSPs. They hold all of its state, and no interconnect. */
function blockFrames(device: Device, region: Region): number[] {
  return regionFrames(device, region).filter((address) => {
    const { blockType, minor } = device.family.decodeAddress(address);
    if (blockType !== BlockType.logic) return true;
    const column = device.columnOf(address);
    const hasBlocks = column && (isClb(column) || column.kind === 'bram' || column.kind === 'dsp');
    return hasBlocks && minor >= device.family.tiles.firstBlockMinor;
  });
}

const isOpen = (mask: Frames, { maskAddress }: Column): boolean =>
  !mask.get(maskAddress)?.some(Boolean);

export const MASK_FRAMES: SlotRules = {
  registers: ['CRC', 'FAR', 'FDRI', 'CMD', 'MASK', 'CTL0', 'CTL1', 'IDCODE', 'MFWR'],
  commands: ['NULL', 'WCFG', 'MFW', 'START', 'RCRC', 'GRESTORE', 'SHUTDOWN', 'DESYNC'],
  controlBits: {
    CTL0: Ctl0.GLUTMASK_B | Ctl0.CONFIG_FALLBACK,
    CTL1: Ctl1.COMPRESSION | Ctl1.PER_FRAME_CRC,
  },
  // Columns alternate between left-hand and right-hand tiles, whose bits differ.
  columnPeriod: 2,

  passesOf({ name, mask, blanking }) {
    if (mask.size > 0) return { mask, blanking };
    throw refused(
      `${name} has no mask, so it was built without RESET_AFTER_RECONFIG and its flip-flops would not be initialised. Set that property on the Pblock and build it again.`,
    );
  },

  staticBitsOf({ name, device, blanking }) {
    if (blanking.size > 0 || device.virtual) return routingIn(device, blanking);
    throw invalid(
      `${name} has no blanking pass, which is what tells the static routing from the module's. Use a partial as Vivado wrote it, without compression.`,
    );
  },

  staticFault({ name, device, blanking, frames }, { staticRouting }, described) {
    const expected = countBits(staticRouting);
    const lacking = (pass: Frames): number => countBits(subtractBits(staticRouting, pass));
    if (blanking.size > 0) {
      const routing = routingIn(device, blanking);
      const [found, shared] = [countBits(routing), expected - lacking(routing)];
      if (found !== expected || shared !== expected) {
        return `${name} was built for another shell: its static routing has ${found} bits and that of ${described} has ${expected}, with ${shared} in common. ${BUILD_AGAINST_SHELL}`;
      }
    }
    const cut = lacking(frames);
    if (cut === 0) return undefined;
    return `${name} lacks ${cut} of the ${expected} static routing bits of ${described} in its final frames, so it would cut the shell's nets. ${BUILD_AGAINST_SHELL}`;
  },

  maskFault({ name, mask }, slot, described) {
    for (const [address, words] of slot.mask) {
      const given = mask.get(address);
      if (given && words.every((word, at) => word === given[at])) continue;
      const how = `frame ${hex32(address)} ${given ? 'differs' : 'is missing'}`;
      return wrongMask(name, described, how);
    }
    return undefined;
  },

  wholeMask: (device, mask) =>
    new Map(
      device.rows
        .flatMap((row) => row.columns.map(({ maskAddress }) => maskAddress))
        .sort((a, b) => a - b)
        .map((at) => [at, mask.get(at) ?? new Uint32Array(device.family.frameWords)]),
    ),

  checkSlot({ name, device, region, mask }) {
    const closed = regionColumns(device, region).find((column) => !isOpen(mask, column));
    if (!closed) return;
    throw invalid(
      `the mask of slot ${name} protects its own column ${closed.index} in row ${closed.row}, whose state could be neither saved nor restored. ${IMPORT_AGAIN}`,
    );
  },

  caveats: () => [],

  reaches: ({ mask }, column) => isOpen(mask, column),

  /**
   * The last build's blanking pass is the vendor's own way to disconnect a circuit and keep the
   * shell's nets, so it is used where there is one, less every frame that could hold state. Without
   * one, the interconnect is left alone, since a shell knows only those bits of its nets that it can
   * tell from a module's. On the virtual part those are all of them.
   */
  emptyFrames({ device, region, staticRouting }, last) {
    const zero = new Uint32Array(device.family.frameWords);
    if (!device.virtual && !last?.blanking.size) {
      return new Map(blockFrames(device, region).map((address) => [address, zero]));
    }
    const withState = new Set(last?.stateMap.frameAddresses);
    const routing = withEcc(device, staticRouting);
    return new Map(
      regionFrames(device, region).map((address) => {
        const logic = device.family.decodeAddress(address).blockType === BlockType.logic;
        const blanked = logic && !withState.has(address) ? last?.blanking.get(address) : undefined;
        return [address, blanked ?? routing.get(address) ?? zero];
      }),
    );
  },
};
