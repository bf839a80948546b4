import type { Schemas } from '../../api/index.js';

export type LimitName = keyof Schemas['Quota'] | 'maxPriority';
export type Typed = Record<LimitName, string>;

interface Limit {
  label: string;
  hint: string;
  /** Typed in MiB, and sent in bytes. */
  size?: boolean;
}

const MIB = 2 ** 20;

export const LIMITS: Record<LimitName, Limit> = {
  guaranteedSlots: { label: 'Guaranteed slots', hint: 'It can always reclaim these.' },
  maxSlots: { label: 'Maximum slots', hint: 'Past this, its jobs wait. Empty for no limit.' },
  weight: { label: 'Weight', hint: 'Its share of a busy fleet, against other weights.' },
  maxPriority: { label: 'Top priority', hint: 'A job that asks for more is refused.' },
  maxNeverSlots: { label: 'Unpreemptible slots', hint: 'For jobs that never give up a slot.' },
  maxQueuedJobs: { label: 'Unfinished jobs', hint: 'Past this, a new job is refused.' },
  maxUploadBytes: { label: 'Largest upload (MiB)', hint: 'For one design.', size: true },
  maxStorageBytes: { label: 'Storage (MiB)', hint: 'For designs and snapshots.', size: true },
  callsPerSecond: { label: 'Calls per second', hint: 'On each replica.' },
};

export const LIMIT_NAMES = Object.keys(LIMITS) as LimitName[];

export function typedLimits({ quota, maxPriority }: Schemas['Tenant']): Typed {
  const values = { ...quota, maxPriority };
  const textOf = (name: LimitName, value: number | null): string =>
    value === null ? '' : String(LIMITS[name].size ? value / MIB : value);
  return Object.fromEntries(LIMIT_NAMES.map((name) => [name, textOf(name, values[name])])) as Typed;
}

/** Ranges are left to the service. */
export function faultsOf(typed: Typed): Partial<Typed> {
  const wrong = LIMIT_NAMES.filter((name) => {
    const value = Number(typed[name]);
    return !Number.isFinite(value) || value < 0;
  });
  return Object.fromEntries(wrong.map((name) => [name, 'Give a number, 0 or more.']));
}

/** Only what was edited, so that another administrator's change to the rest stands. */
export function changesOf(before: Typed, typed: Typed): Partial<Record<LimitName, number | null>> {
  const valueOf = (name: LimitName): number | null => {
    if (typed[name].trim() === '') return null;
    return LIMITS[name].size ? Math.round(Number(typed[name]) * MIB) : Number(typed[name]);
  };
  const edited = LIMIT_NAMES.filter((name) => typed[name] !== before[name]);
  return Object.fromEntries(edited.map((name) => [name, valueOf(name)]));
}

/** The service's refusal begins with the limit that it is about. */
export function limitBlamedBy({ message }: Error): LimitName | undefined {
  const first = /^(?:quota\.)?(\w+)/.exec(message)?.[1];
  return LIMIT_NAMES.find((name) => name === first);
}
