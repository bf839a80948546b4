import {
  type Device,
  findDevice,
  type Frames,
  maskFor,
  type Region,
  regionColumns,
  VIRTUAL_PART,
  VIRTUAL_SLOTS,
  withOwnTiles,
} from '#bitstream';
import { HotseatError } from '#errors';
import { describeColumns, shapeOf } from './columns.js';
import { digestOf } from './digest.js';
import { packBits } from './frame-bits.js';
import { MAX_SLOTS } from './limits.js';
import { rulesFor } from './rules/index.js';
import { IMPORT_AGAIN, invalid } from './rules/rules.js';
import { relativeTo } from './static-routing.js';

export const NAME_PATTERN = /^[A-Za-z0-9][\w.-]{0,62}$/;
export const NAME_RULE =
  'use up to 63 ASCII letters, digits, dots, dashes and underscores, beginning with a letter or digit';

/** A partial-reconfiguration region of a shell. */
export interface Slot {
  readonly name: string;
  readonly device: Device;
  readonly region: Region;
  /** Equal for two slots exactly when frames may be relocated between them. */
  readonly signature: string;
  /** Equal for two slots exactly when they lie on the same columns of the same part. */
  readonly location: string;
  /**
   * What has global signals reach this slot alone: every mask frame of the device, or the bits of
   * the slot's own frames that a load opens.
   */
  readonly mask: Frames;
  /**
   * The static design's bits in the slot's frames, as far as a partial shows them: the nets that
   * cross it, or the tiles that it shares them with. Frames without any are absent.
   */
  readonly staticRouting: Frames;
  /** The operator's label for the slot's partition pins, which no bitstream shows. */
  readonly pins?: string;
}

/** A board's static design, as far as tenants' builds depend on it. */
export interface Shell {
  readonly digest: string;
  readonly device: Device;
  readonly slots: Slot[];
  /** The frame digest of the full bitstream that the shell was learned from. */
  readonly staticDigest?: string;
}

type SlotDefinition = Pick<Slot, 'name' | 'region'> &
  Partial<Pick<Slot, 'mask' | 'staticRouting' | 'pins'>>;

export function requireName(what: string, name: string): void {
  if (!NAME_PATTERN.test(name))
    throw invalid(`${JSON.stringify(name)} cannot name a ${what}: ${NAME_RULE}.`);
}

export function defineSlot(device: Device, definition: SlotDefinition): Slot {
  const { name, pins, staticRouting = new Map<number, Uint32Array>() } = definition;
  requireName('slot', name);
  const columns = regionColumns(device, definition.region);
  if (columns.length === 0) throw invalid(`slot ${name} has no columns. Give it at least one.`);
  const rules = rulesFor(device);
  const footprint = { columns: columns.map(({ row, index }) => ({ row, column: index })) };
  const mask = rules.wholeMask(device, definition.mask ?? maskFor(device, footprint));
  const region = withOwnTiles(device, footprint, mask);
  rules.checkSlot({ name, device, region, mask, staticRouting });
  const routing = relativeTo(device, region, staticRouting);
  if (routing.size !== staticRouting.size) {
    throw invalid(
      `the static routing of slot ${name} lies outside its region. Import the board again.`,
    );
  }
  const location = `${device.name} ${describeColumns(region)}`;
  const place = rules.whyNoRelocation ? [location, packBits(mask)] : [];
  return {
    name,
    device,
    region,
    signature: digestOf(
      device.name,
      shapeOf(device, region),
      packBits(routing),
      pins ?? '',
      ...place,
    ),
    location,
    mask,
    staticRouting,
    pins,
  };
}

/** By its place in the order of configuration. */
export const dieOfSlot = ({ device, region }: Pick<Slot, 'device' | 'region'>): number =>
  device.rows[region.columns[0].row].die;

function checkApart(slots: Slot[]): void {
  for (const slot of slots) {
    const columns = regionColumns(slot.device, slot.region);
    for (const other of slots.filter((each) => each !== slot)) {
      if (other.name === slot.name)
        throw invalid(`two slots are called ${slot.name}. Give each its own name.`);
      const reached = columns.find((column) => rulesFor(slot.device).reaches(other, column));
      if (!reached) continue;
      const place = `column ${reached.index} in row ${reached.row}`;
      throw invalid(
        regionColumns(other.device, other.region).includes(reached)
          ? `slots ${slot.name} and ${other.name} overlap at ${place}. Give each region once.`
          : `the mask of slot ${other.name} leaves ${place} open, so loading it would reset slot ${slot.name}. ${IMPORT_AGAIN}`,
      );
    }
  }
}

export function defineShell(device: Device, slots: Slot[], staticDigest?: string): Shell {
  if (slots.length === 0 || slots.length > MAX_SLOTS) {
    throw invalid(`a shell has 1 to ${MAX_SLOTS} slots, and this one has ${slots.length}.`);
  }
  checkApart(slots);
  const parts = slots.map((slot) =>
    digestOf(slot.name, slot.location, slot.signature, packBits(slot.mask)),
  );
  return { digest: digestOf(staticDigest ?? '', ...parts.sort()), device, slots, staticDigest };
}

let virtualShell: Shell | undefined;

/** The shell that `hotseat build` compiles for. */
export function defaultVirtualShell(): Shell {
  const device = findDevice(VIRTUAL_PART.name);
  virtualShell ??= defineShell(
    device,
    VIRTUAL_SLOTS.map((slot) => defineSlot(device, slot)),
  );
  return virtualShell;
}

export const describeShell = ({ digest, device }: Shell): string =>
  `shell ${digest.slice(0, 12)} on ${device.name}`;

export function findSlot(shell: Shell, name: string): Slot {
  const slot = shell.slots.find((each) => each.name === name);
  if (slot) return slot;
  throw new HotseatError(
    'not-found',
    `${describeShell(shell)} has no slot ${JSON.stringify(name)}. Its slots are ${shell.slots.map((each) => each.name).join(', ')}.`,
  );
}
