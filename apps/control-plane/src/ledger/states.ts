import { HotseatError } from '#errors';
import type { JobState, SlotState } from './records.js';

type Table<State extends string> = Record<State, readonly State[]>;

const OFF_THE_BOARD = ['queued', 'suspended', 'succeeded', 'failed', 'cancelled'] as const;

const JOB_CHANGES: Table<JobState> = {
  queued: ['starting', ...OFF_THE_BOARD],
  starting: ['running', 'saving', ...OFF_THE_BOARD],
  running: ['saving', ...OFF_THE_BOARD],
  saving: OFF_THE_BOARD,
  suspended: ['starting', ...OFF_THE_BOARD],
  succeeded: [],
  failed: [],
  cancelled: [],
};

const SLOT_CHANGES: Table<SlotState> = {
  offline: ['free', 'clearing', 'removed'],
  free: ['loading', 'clearing', 'offline', 'removed'],
  loading: ['running', 'clearing', 'free', 'offline', 'removed'],
  running: ['checkpointing', 'saving', 'clearing', 'free', 'offline', 'removed'],
  checkpointing: ['running', 'clearing', 'free', 'offline', 'removed'],
  saving: ['clearing', 'free', 'offline', 'removed'],
  clearing: ['free', 'offline', 'removed'],
  removed: ['offline'],
};

const changer =
  <State extends string>(what: string, table: Table<State>) =>
  (record: { id: string; state: State }, to: State): void => {
    if (record.state !== to && !table[record.state].includes(to)) {
      const message = `${what} ${record.id} cannot go from ${record.state} to ${to}`;
      throw new HotseatError('internal', message);
    }
    record.state = to;
  };

export const changeJobState = changer('job', JOB_CHANGES);
export const changeSlotState = changer('slot', SLOT_CHANGES);

export const hasEnded = (job: { state: JobState }): boolean => JOB_CHANGES[job.state].length === 0;
export const isWaiting = (job: { state: JobState }): boolean =>
  job.state === 'queued' || job.state === 'suspended';

export const LIVE_STATES = (Object.keys(JOB_CHANGES) as JobState[]).filter(
  (state) => !hasEnded({ state }),
);
