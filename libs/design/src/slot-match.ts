import { hex32, regionFrames } from '#bitstream';
import { describeColumns } from './columns.js';
import type { PartialBitstream } from './partial.js';
import { rulesFor } from './rules/index.js';
import { type Fault, refused } from './rules/rules.js';
import { describeShell, type Shell, type Slot } from './shell.js';

export interface Match {
  shell: Shell;
  slot: Slot;
}

const describeMatch = ({ shell, slot }: Match): string =>
  `slot ${slot.name} of ${describeShell(shell)}`;

export function requirePart(name: string, part: string, shells: readonly Shell[]): Shell[] {
  const samePart = shells.filter(({ device }) => device.name === part);
  if (samePart.length > 0) return samePart;
  const parts = [...new Set(shells.map(({ device }) => device.name))].sort().join(', ');
  throw refused(
    parts
      ? `${name} is built for ${part}, but the boards here are ${parts}. Build it for one of those, or add a board with that part.`
      : `${name} is built for ${part}, but no board has joined yet. Start an agent first.`,
  );
}

/** Why the partial does not cover the slot exactly. A frame left out would keep the last tenant's bits. */
const footprintFault: Fault = ({ name, frames }, { device, region }, described) => {
  const addresses = regionFrames(device, region);
  const inside = new Set(addresses);
  const slot = `${described} (${describeColumns(region)})`;
  const outside = [...frames.keys()].find((address) => !inside.has(address));
  if (outside !== undefined) {
    return `${name}: frame ${hex32(outside)} is outside ${slot}. Build it against this shell's static design.`;
  }
  const missing = addresses.find((address) => !frames.has(address));
  if (missing === undefined) return undefined;
  return `${name} writes ${frames.size} of the ${addresses.length} frames of ${slot}, and not ${hex32(missing)}. Build a partial for the whole slot.`;
};

/** The slot that a partial was built for, told by its frames, static routing and mask. */
export function matchSlot(
  partial: PartialBitstream,
  shells: readonly Shell[],
  { ignoreRouting = false } = {},
): Match {
  const { name, device, frames, region } = partial;
  const all = requirePart(name, device.name, shells)
    .toSorted((a, b) => (a.digest < b.digest ? -1 : 1))
    .flatMap((shell) => shell.slots.map((slot) => ({ shell, slot })));
  const overlap = ({ slot }: Match): number =>
    regionFrames(device, slot.region).filter((address) => frames.has(address)).length;
  let candidates = all
    .map((match) => ({ ...match, overlap: overlap(match) }))
    .filter((match) => match.overlap > 0)
    .sort((a, b) => b.overlap - a.overlap);
  if (candidates.length === 0) {
    const slots = [...new Set(all.map(({ shell }) => shell))].map(
      (shell) => `${describeShell(shell)} has ${shell.slots.map((slot) => slot.name).join(', ')}`,
    );
    throw refused(
      `${name} was built for another shell: its frames (${describeColumns(region)}) are outside every slot (${slots.join('; ')}). Build it against this shell's static design.`,
    );
  }
  // One check at a time, so that the message is about the slot which came nearest to fitting.
  const { staticFault, maskFault } = rulesFor(device);
  for (const check of [footprintFault, ...(ignoreRouting ? [] : [staticFault]), maskFault]) {
    const faults = candidates.map((match) => check(partial, match.slot, describeMatch(match)));
    candidates = candidates.filter((_, at) => faults[at] === undefined);
    if (candidates.length === 0) throw refused(String(faults[0]));
  }
  return candidates[0];
}
