/** What the autoscaler sees and says. Times are milliseconds on the planner's clock. */
import type { Fleet, JobView, Plan } from './fleet.js';

/** In the order in which a board passes through them. */
export type ManagedState = 'adding' | 'starting' | 'ready' | 'draining' | 'removing' | 'stopped';

/** A board that the autoscaler added, and so may remove. */
export interface ManagedBoardView {
  readonly name: string;
  readonly state: ManagedState;
  /** When it entered that state. */
  readonly since: number;
  /** Since when it has been offline, or surplus to need: the last plan's `watches`. */
  readonly offlineSince: number | null;
  readonly unneededSince: number | null;
  /** Its provider cannot bring it back if it is offline. */
  readonly abandoned: boolean;
}

/** What a new board would bring. */
export interface BoardTemplate {
  readonly signatures: readonly string[];
  readonly readback: boolean;
}

export interface PoolView {
  readonly name: string;
  /** Of the boards that the autoscaler adds. Others in the pool do not count. */
  readonly minBoards: number;
  readonly maxBoards: number;
  readonly headroomSlots: number;
  readonly headroomPriority: number;
  /** How long a job waits before a board is added for it. */
  readonly scaleUpAfterMs: number;
  /** How long a board is unneeded before it is drained. */
  readonly scaleDownAfterMs: number;
  readonly cooldownMs: number;
  /** How long a board may take to come online, to come back, or to drain. */
  readonly boardTimeoutMs: number;
  readonly dryRun: boolean;
  /** Null until the first board shows what the provider gives. */
  readonly template: BoardTemplate | null;
  readonly boards: readonly ManagedBoardView[];
  /** When it last added or drained a board. */
  readonly scaledAt: number | null;
  /** Boards in a row that failed to start, and when the last did. */
  readonly failures: number;
  readonly failedAt: number | null;
}

export type ScalingStep =
  | { kind: 'add'; count: number; reason: string }
  /** `keep` calls a drain off. `give-up` removes a board that is offline. */
  | { kind: 'ready' | 'drain' | 'keep' | 'remove' | 'give-up'; board: string; reason: string }
  /** A standing state of affairs, whose text stays the same for as long as it lasts. */
  | { kind: 'wait' | 'preempt'; reason: string };

export interface PoolLoad {
  /** Jobs that wait for capacity, and that a board of this pool could run. */
  readonly backlog: number;
  readonly waitingSince: number | null;
  /** Online, and open to new jobs. */
  readonly slots: number;
  readonly freeSlots: number;
  readonly onlineBoards: number;
}

export type BoardWatch = Pick<ManagedBoardView, 'name' | 'offlineSince' | 'unneededSince'>;

export interface PoolPlan {
  readonly load: PoolLoad;
  readonly steps: readonly ScalingStep[];
  /** One for each of the pool's `boards`, to be given back next time. */
  readonly watches: readonly BoardWatch[];
}

export interface Observation {
  readonly fleet: Fleet;
  readonly plan: Pick<Plan, 'reasonFor'>;
  readonly now: number;
}

/** Jobs by id. */
export type JobIndex = ReadonlyMap<string, JobView>;
