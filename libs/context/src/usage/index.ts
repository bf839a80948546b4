import { SERIES7, ULTRASCALE, ULTRASCALE_PLUS, type Family } from '#bitstream';
import { Series7Usage } from './series7.js';
import { UltraScalePlusUsage } from './ultrascale-plus.js';
import { UltraScaleUsage } from './ultrascale.js';
import type { BuildFacts, Usage } from './usage.js';

type Reader = new (build: BuildFacts) => Usage;

const READERS = new Map<Family, Reader>([
  [SERIES7, Series7Usage],
  [ULTRASCALE, UltraScaleUsage],
  [ULTRASCALE_PLUS, UltraScalePlusUsage],
]);

export const usageOf = (build: BuildFacts): Usage =>
  new (READERS.get(build.device.family) as Reader)(build);

export type { BuildFacts, BuriedState, Usage } from './usage.js';
