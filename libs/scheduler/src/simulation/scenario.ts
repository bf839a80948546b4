import type { Headroom } from '../fleet.js';
import type { SwitchCosts } from '../port-model.js';

/** Times are seconds. */
export interface TraceJob {
  readonly submit: number;
  /** How long it runs when nothing disturbs it. */
  readonly duration: number;
  readonly priority: number;
  readonly tenant: string;
  readonly design: string;
}

/** A fleet of like slots, in which every design fits every slot, and its policy. */
export interface Scenario {
  readonly slots: number;
  /** The slots of a board share one configuration port. */
  readonly slotsPerBoard: number;
  readonly costs: SwitchCosts;
  readonly minRunSeconds: number;
  readonly timeSliceSeconds: number | null;
  readonly headroom: Omit<Headroom, 'pool'> | null;
}

/** About a microsecond, and a power of two, so that sums of times are exact and ties are ties. */
export const TICK_MS = 1 / 1024;

export const toMs = (seconds: number): number => Math.round((seconds * 1000) / TICK_MS) * TICK_MS;
