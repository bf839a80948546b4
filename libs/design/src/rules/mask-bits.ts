// UltraScale and UltraScale+ slots. A partial writes more columns than its Pblock has, and may share
// a column with static logic. The tiles whose mask bits it opens are its own; in all others, outside
// the interconnect, it must repeat what the static design has there.
import { BlockType, columnFrames, copySpan, Ctl0, Ctl1, hex32, maskBetween } from '#bitstream';
import { ownerOf, readBit, regionColumns, storeEcc, tileBits, tileCount } from '#bitstream';
import { withEcc, withMaskBits } from '#bitstream';
import type { BitPosition, Block, Column, Device, Frames } from '#bitstream';
import { ascending, subtractBits } from '../frame-bits.js';
import { BUILD_AGAINST_SHELL, IMPORT_AGAIN, invalid, refused, wrongMask } from './rules.js';
import type { NamedStream, SlotParts, SlotRules } from './rules.js';

const tilesOf = ({ family }: Device, column: Column): Block[] =>
  Array.from({ length: tileCount(family.tiles, column) }, (_, tile) => ({ column, tile }));

const hasBit = (frames: Frames, { address, offset }: BitPosition): boolean =>
  readBit(frames.get(address) ?? Uint32Array.of(), offset) === 1;

/** The lowest bit that one has and the other lacks. */
function firstDifference(a: Frames, b: Frames): BitPosition | undefined {
  const differences = [...subtractBits(a, b), ...subtractBits(b, a)].sort(([x], [y]) => x - y);
  const [address, words] = differences.at(0) ?? [];
  if (address === undefined || !words) return undefined;
  const word = words.findIndex(Boolean);
  return { address, offset: 32 * word + 31 - Math.clz32(words[word] & -words[word]) };
}

const describeBit = ({ address, offset }: BitPosition): string =>
  `bit ${offset} of frame ${hex32(address)}`;

/** What is left of these frames without the interconnect, a slot's own tiles, its mask and the ECC. */
function staticBits(slot: Pick<SlotParts, 'device' | 'region' | 'mask'>, frames: Frames): Frames {
  const { device, region, mask } = slot;
  const owns = ownerOf(region);
  const rest: Frames = new Map();
  for (const column of regionColumns(device, region)) {
    if (column.kind === 'interconnect') continue;
    const own = tilesOf(device, column).filter(owns);
    for (const address of columnFrames(device, column)) {
      const bits = frames.get(address)?.slice();
      if (!bits) continue;
      for (const { tile } of own) copySpan(bits, tileBits(device.family.tiles, column, tile));
      rest.set(address, storeEcc(device.family, bits, 0));
    }
  }
  return subtractBits(rest, mask);
}

/** A frame that is written again may gain mask bits in its last writing, and change in no other way. */
function checkRewrites({ name, device, frames, earlier, mask }: NamedStream): void {
  const plain = (address: number, frame: Uint32Array): Frames =>
    new Map([[address, storeEcc(device.family, frame.slice(), 0)]]);
  for (const [address, contents] of earlier) {
    const open = subtractBits(plain(address, frames.get(address) as Uint32Array), mask);
    for (const content of contents) {
      const bit = firstDifference(open, plain(address, content));
      if (!bit) continue;
      throw refused(
        `${name} changes ${describeBit(bit)} from one section to another, where only its last may set the mask. The mask decides which slots a load resets. Use the file as Vivado wrote it.`,
      );
    }
  }
}

function openedBy(stream: NamedStream, clearing?: NamedStream): Frames {
  const { name, device, frames } = stream;
  if (!clearing) {
    throw refused(
      `${name} is for an ${device.family.name} part, and comes without the clearing file that must be loaded before its module is replaced. Give the _clear.bit that Vivado wrote beside it.`,
    );
  }
  const outside = [...clearing.frames.keys()].find((address) => !frames.has(address));
  if (clearing.device === device && outside === undefined) {
    return maskBetween(device, clearing.frames, frames);
  }
  const fault =
    outside === undefined ? `is for ${clearing.device.name}` : `writes frame ${hex32(outside)}`;
  throw refused(
    `${clearing.name} ${fault}, which is outside the slot of ${name}. Give the clearing file that Vivado wrote with it.`,
  );
}

export const MASK_BITS: SlotRules = {
  // prettier-ignore
  registers: ['CRC', 'FAR', 'FDRI', 'CMD', 'MASK', 'CTL0', 'CTL1', 'COR0', 'IDCODE', 'MFWR', 'NEXT_SLR'],
  // prettier-ignore
  commands: ['NULL', 'WCFG', 'MFW', 'START', 'RCRC', 'GRESTORE', 'SHUTDOWN', 'DESYNC', 'LFRM', 'AGHIGH'],
  controlBits: {
    CTL0: Ctl0.GLUTMASK_B | Ctl0.CONFIG_FALLBACK,
    CTL1: Ctl1.COMPRESSION | Ctl1.PER_FRAME_CRC | Ctl1.MASK_FRAMES,
  },
  columnPeriod: 1,
  whyNoRelocation:
    "nothing in this family's partials tells the shell's routes from the module's, so the frames could cut the shell's nets",

  passesOf(stream, clearing) {
    checkRewrites(stream);
    const mask = stream.device.family.clearingFiles ? openedBy(stream, clearing) : stream.mask;
    if (mask.size > 0)
      return { mask, blanking: clearing?.frames ?? new Map<number, Uint32Array>() };
    throw refused(
      `${(clearing ?? stream).name} opens no mask, so the module's flip-flops would not be initialised. Use the file as Vivado wrote it.`,
    );
  },

  staticBitsOf: (partial) => staticBits(partial, partial.frames),

  staticFault({ name, frames, blanking }, slot, described) {
    const { device, staticRouting } = slot;
    for (const [file, pass] of [
      [name, frames],
      [`the clearing file of ${name}`, blanking],
    ] as const) {
      const expected = new Map([...staticRouting].filter(([address]) => pass.has(address)));
      const bit = firstDifference(expected, staticBits(slot, pass));
      if (!bit) continue;
      const column = device.columnOf(bit.address) as Column;
      const isMask = tilesOf(device, column).some(({ tile }) => {
        const mask = device.family.tiles.maskBit(column, tile);
        return mask?.address === bit.address && mask.offset === bit.offset;
      });
      return isMask
        ? wrongMask(file, described, `it opens ${describeBit(bit)}, which protects static logic`)
        : `${file} was built for another shell: it changes the static logic that shares frames with ${described}, from ${describeBit(bit)} on. ${BUILD_AGAINST_SHELL}`;
    }
    return undefined;
  },

  maskFault({ name, mask }, slot, described) {
    const bit = firstDifference(mask, slot.mask);
    return bit && wrongMask(name, described, `${describeBit(bit)} differs`);
  },

  wholeMask: (_, mask) => new Map(ascending(mask)),

  checkSlot({ name, device, region, mask, staticRouting }) {
    const refuse = (problem: string, remedy = IMPORT_AGAIN): never => {
      throw invalid(`slot ${name} ${problem}. ${remedy}`);
    };
    const columns = regionColumns(device, region);
    if (new Set(columns.map(({ row }) => device.rows[row].die)).size > 1) {
      refuse('lies on several dies', 'Keep each Pblock within one SLR.');
    }
    const inside = (address: number): boolean =>
      device.family.decodeAddress(address).blockType === BlockType.logic &&
      columns.includes(device.columnOf(address) as Column);
    if (mask.size === 0) refuse('has no tiles of its own');
    const outside = [...mask.keys()].find((address) => !inside(address));
    if (outside !== undefined) refuse(`has mask bits in frame ${hex32(outside)}, outside it`);
    const owns = ownerOf(region);
    for (const site of columns.flatMap((column) =>
      column.hidden ? [] : tilesOf(device, column),
    )) {
      const bit = device.family.tiles.maskBit(site.column, site.tile);
      if (!bit || hasBit(owns(site) ? mask : staticRouting, bit)) continue;
      refuse(
        owns(site)
          ? `does not open ${describeBit(bit)}, so that tile's state could not be restored`
          : `leaves ${describeBit(bit)} open, so loading it would reset static logic`,
      );
    }
  },

  caveats({ name, device, region }) {
    const hasUram = regionColumns(device, region)
      .filter(({ kind }) => kind === 'uram')
      .some((column) => tilesOf(device, column).some(ownerOf(region)));
    return [
      "pushes are not checked for changes to the shell's routes through a slot",
      ...(hasUram ? [`the UltraRAM in slot ${name} is not cleared between tenants`] : []),
    ];
  },

  reaches: ({ region }, { row, index }) =>
    region.columns.some((each) => each.row === row && each.column === index),

  /** The interconnect is left alone, for the shell's routes in it cannot be told from a module's. */
  emptyFrames({ device, region, mask, staticRouting }) {
    const zero = new Uint32Array(device.family.frameWords);
    const columns = new Set([...mask.keys()].map((address) => device.columnOf(address)));
    const addresses = regionColumns(device, region)
      .filter((column) => columns.has(column))
      .flatMap((column) => columnFrames(device, column));
    const open = withEcc(
      device,
      new Map(addresses.map((at) => [at, staticRouting.get(at) ?? zero])),
    );
    return new Map([...open, ...withMaskBits(device, open, mask, true)]);
  },
};
