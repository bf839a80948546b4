import { type Frames, hex32, regionFrames } from '#bitstream';
import { HotseatError } from '#errors';
import { describeColumns } from './columns.js';
import { countBits, subtractBits } from './frame-bits.js';
import type { PartialBitstream } from './partial.js';
import { describeShell, type Shell, type Slot } from './shell.js';
import { routingIn } from './static-routing.js';

export interface Match {
  shell: Shell;
  slot: Slot;
}

const refused = (message: string): HotseatError => new HotseatError('refused', message);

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
function footprintFault({ name, frames }: PartialBitstream, match: Match): string | undefined {
  const { device, region } = match.slot;
  const addresses = regionFrames(device, region);
  const inside = new Set(addresses);
  const slot = `${describeMatch(match)} (${describeColumns(region)})`;
  const outside = [...frames.keys()].find((address) => !inside.has(address));
  if (outside !== undefined) {
    return `${name}: frame ${hex32(outside)} is outside ${slot}. Build it against this shell's static design.`;
  }
  const missing = addresses.find((address) => !frames.has(address));
  if (missing === undefined) return undefined;
  return `${name} writes ${frames.size} of the ${addresses.length} frames of ${slot}, and not ${hex32(missing)}. Build a partial for the whole slot.`;
}

function routingFault(
  { name, device, blanking, frames }: PartialBitstream,
  match: Match,
): string | undefined {
  const { staticRouting } = match.slot;
  const expected = countBits(staticRouting);
  const lacking = (pass: Frames): number => countBits(subtractBits(staticRouting, pass));
  const remedy = "Build it against this shell's routed static checkpoint.";
  if (blanking.size > 0) {
    const routing = routingIn(device, blanking);
    const [found, shared] = [countBits(routing), expected - lacking(routing)];
    if (found !== expected || shared !== expected) {
      return `${name} was built for another shell: its static routing has ${found} bits and that of ${describeMatch(match)} has ${expected}, with ${shared} in common. ${remedy}`;
    }
  }
  const cut = lacking(frames);
  if (cut === 0) return undefined;
  return `${name} lacks ${cut} of the ${expected} static routing bits of ${describeMatch(match)} in its final frames, so it would cut the shell's nets. ${remedy}`;
}

function maskFault({ name, mask }: PartialBitstream, match: Match): string | undefined {
  for (const [address, words] of match.slot.mask) {
    const given = mask.get(address);
    if (given && words.every((word, at) => word === given[at])) continue;
    return `${name} does not carry the mask of ${describeMatch(match)}: frame ${hex32(address)} ${given ? 'differs' : 'is missing'}. The mask decides which slots a load resets. Build it with this shell's Pblock.`;
  }
  return undefined;
}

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
  for (const check of [footprintFault, ...(ignoreRouting ? [] : [routingFault]), maskFault]) {
    const faults = candidates.map((match) => check(partial, match));
    candidates = candidates.filter((_, at) => faults[at] === undefined);
    if (candidates.length === 0) throw refused(String(faults[0]));
  }
  return candidates[0];
}
