import { regionColumns } from '#bitstream';
import { shapeOf } from './columns.js';
import { countBits, subtractBits } from './frame-bits.js';
import { rulesFor } from './rules/index.js';
import type { Slot } from './shell.js';
import { relativeTo } from './static-routing.js';

type Check = (from: Slot, to: Slot) => string | undefined;

const part: Check = ({ device: from }, { device: to }) =>
  from.name === to.name ? undefined : `the parts differ (${from.name} against ${to.name})`;

const columns: Check = (from, to) => {
  if (shapeOf(from.device, from.region) === shapeOf(to.device, to.region)) return undefined;
  const [a, b] = [from, to].map(({ device, region }) =>
    regionColumns(device, region)
      .map(({ kind }) => kind)
      .join(' '),
  );
  return a === b
    ? `their columns are of the same kinds, but differ in spacing or in left and right (${from.location} against ${to.location})`
    : `their columns differ (${a} against ${b})`;
};

const pins: Check = (from, to) =>
  from.pins === to.pins
    ? undefined
    : `their pins differ (${from.pins ?? 'unlabelled'} against ${to.pins ?? 'unlabelled'})`;

const staticRouting: Check = (from, to) => {
  const [a, b] = [from, to].map((slot) => relativeTo(slot.device, slot.region, slot.staticRouting));
  const [inA, inB] = [countBits(a), countBits(b)];
  const shared = inA - countBits(subtractBits(a, b));
  const { whyNoRelocation } = rulesFor(from.device);
  if (whyNoRelocation && from.signature !== to.signature) return whyNoRelocation;
  if (shared === inA && shared === inB) return undefined;
  return `their static routing differs (${inA} bits against ${inB}, ${shared} in common), so the frames would cut the shell's nets`;
};

/** Why frames made for one slot cannot be loaded into another, if they cannot. */
export function explainMisfit(
  from: Slot,
  to: Slot,
  { ignoreRouting = false } = {},
): string | undefined {
  const reason =
    part(from, to) ??
    columns(from, to) ??
    pins(from, to) ??
    (ignoreRouting ? undefined : staticRouting(from, to));
  const target = from.name === to.name ? `${to.name} of another shell` : to.name;
  return reason && `a build for slot ${from.name} cannot be relocated to slot ${target}: ${reason}`;
}
