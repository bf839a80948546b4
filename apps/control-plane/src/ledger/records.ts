import type { Results } from '#jobfile';
import type { Migration } from '#scheduler';
import type * as Row from '../database/generated/client.js';

/** A row as Postgres's JSON functions give and take it. */
type AsJson<T> = {
  [Key in keyof T]: T[Key] extends bigint
    ? number
    : T[Key] extends Date
      ? string
      : T[Key] extends Date | null
        ? string | null
        : T[Key];
};

export type JobState = Row.JobState;
export type SlotState = Row.SlotState;
export type OperationKind = Row.OperationKind;

export interface Phase {
  name: string;
  milliseconds: number;
}

export interface JobRecord extends AsJson<Omit<Row.Job, 'migration' | 'results'>> {
  migration: Migration | null;
  results: Results;
}
export type SlotRecord = AsJson<Row.Slot>;
export type UsageRecord = AsJson<Row.Usage>;
export type EventRecord = AsJson<Row.Event>;
export type SnapshotRecord = AsJson<Row.Snapshot>;
export interface OperationRecord extends AsJson<Omit<Row.Operation, 'phases'>> {
  phases: Phase[];
}
export type OperationEnding = Pick<OperationRecord, 'id' | 'state' | 'error' | 'phases'>;

/** Everything that one commit writes. */
export interface Writes {
  jobs: JobRecord[];
  slots: SlotRecord[];
  programs: { jobId: string; steps: unknown }[];
  events: EventRecord[];
  snapshots: SnapshotRecord[];
  operations: OperationRecord[];
  endings: OperationEnding[];
  usage: UsageRecord[];
}

export const noWrites = (): Writes => ({
  jobs: [],
  slots: [],
  programs: [],
  events: [],
  snapshots: [],
  operations: [],
  endings: [],
  usage: [],
});

export const slotId = (board: string, slot: string): string => `${board}/${slot}`;

export function placeOf(id: string | null): { board: string; slot: string } {
  const [board = '', ...slot] = id?.split('/') ?? [];
  return { board, slot: slot.join('/') };
}
