import type { Device, Frames } from '#bitstream';
import { columnsOf } from './columns.js';
import { type BuildFacts, type BuriedState, usageOf } from './usage/index.js';

export type { BuriedState };

const NAMED_IN_A_MESSAGE = 4;

/** The verdict on a build: it is preemptible if the list is empty. */
export function findBuriedState(
  device: Device,
  frames: Frames,
  more?: Omit<BuildFacts, 'device' | 'frames'>,
): BuriedState[] {
  const usage = usageOf({ ...more, device, frames });
  return columnsOf(device, frames).flatMap((column) => usage.buriedIn(column));
}

/** The first few sites, for a message. */
export function describeBuriedState(buried: readonly BuriedState[]): string {
  const shown = buried
    .slice(0, NAMED_IN_A_MESSAGE)
    .map(({ site, detail }) => `${site} (${detail})`);
  const rest = buried.length - shown.length;
  return shown.join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}
