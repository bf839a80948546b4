// What a replay keeps of jobs and slots. Each is its own view for the planner, so a pass copies none.
import type { DesignView, JobView, OnPreempt, SlotView } from '../fleet.js';
import { type Scenario, toMs, type TraceJob } from './scenario.js';

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };

export interface Job extends Mutable<JobView> {
  readonly submittedAt: number;
  readonly durationMs: number;
  /** The work left at `since`. */
  remainingMs: number;
  startedAt: number | null;
  finishedAt: number | null;
}

export interface Slot extends Mutable<SlotView> {
  readonly port: { freeAt: number };
  job: Job | null;
  successor: Job | null;
  /** Counts the events set for this slot. Only the latest holds. */
  epoch: number;
}

const SIGNATURE = 'slot';
const sortable = (index: number): string => String(index).padStart(7, '0');

/** In order of submission, the first at time 0. */
export function jobsOf(trace: readonly TraceJob[], onPreempt: OnPreempt): Job[] {
  const designs = new Map<string, DesignView>();
  const designOf = (id: string): DesignView => {
    // All designs cost the same to move, so the counts of frames decide nothing.
    const design = designs.get(id) ?? {
      id,
      preemptible: true,
      builds: [
        { digest: id, slotSignature: SIGNATURE, stateClass: id, stateFrames: 1, frameCount: 1 },
      ],
    };
    designs.set(id, design);
    return design;
  };
  const sorted = trace.toSorted((a, b) => a.submit - b.submit);
  return sorted.map(({ submit, duration, priority, tenant, design }, index) => {
    const submittedAt = toMs(submit - sorted[0].submit);
    return {
      id: sortable(index),
      tenant,
      priority,
      design: designOf(design),
      onPreempt,
      state: 'waiting',
      since: submittedAt,
      held: false,
      asleep: false,
      activeAt: null,
      stateClass: null,
      migration: null,
      preemptions: 0,
      expiresAt: null,
      checkpointAt: null,
      submittedAt,
      durationMs: toMs(duration),
      remainingMs: toMs(duration),
      startedAt: null,
      finishedAt: null,
    };
  });
}

export function slotsOf({ slots, slotsPerBoard }: Scenario): Slot[] {
  const ports = Array.from({ length: Math.ceil(slots / slotsPerBoard) }, () => ({ freeAt: 0 }));
  return Array.from({ length: slots }, (_, index) => {
    const board = Math.floor(index / slotsPerBoard);
    return {
      id: sortable(index),
      board: sortable(board),
      name: sortable(index % slotsPerBoard),
      pool: 'default',
      signature: SIGNATURE,
      readback: true,
      state: 'free',
      leaving: false,
      jobId: null,
      reservedFor: null,
      buildDigest: null,
      cordoned: false,
      drainBy: null,
      quarantinedUntil: null,
      port: ports[board],
      job: null,
      successor: null,
      epoch: 0,
    };
  });
}
