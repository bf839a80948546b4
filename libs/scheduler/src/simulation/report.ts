import type { Job } from './records.js';
import type { Outcome } from './replay.js';

export interface Distribution {
  mean: number;
  p50: number;
  p90: number;
  p95: number;
  p99: number;
  max: number;
}

/** The distributions are over completed jobs, and null if there is none. */
export interface Waiting {
  completed: number;
  /** Jobs that could never get a slot. */
  unfinished: number;
  /** From submission until the job first runs. */
  waitSeconds: Distribution | null;
  /** From submission until its end, less its duration: every wait, switch and lost run. */
  delaySeconds: Distribution | null;
}

export interface PolicyReport extends Waiting {
  lostWorkSeconds: number;
  preemptions: number;
  preemptionsByCause: Outcome['preemptions'];
  /** Slot-seconds in loads, saves and clears, the wait for the port included. */
  switchSeconds: number;
  /** From the first submission to the last end. */
  makespanSeconds: number;
  /** Completed jobs' durations, over slots times makespan. Lost work and switches do not count. */
  utilisation: number;
  /** Jain's index of the tenants' `progressRate`. */
  fairness: number;
  /** The most urgent first. */
  byPriority: (Waiting & { priority: number })[];
  /** `progressRate`: its completed jobs' durations, over their times from submission to end. */
  byTenant: (Waiting & { tenant: string; progressRate: number })[];
}

const round = (value: number): number => Math.round(value * 1e6) / 1e6;
const toSeconds = (ms: number): number => round(ms / 1000);

const sum = <T>(items: readonly T[], value: (item: T) => number): number =>
  items.reduce((total, item) => total + value(item), 0);
const completedOf = (jobs: readonly Job[]): Job[] => jobs.filter((job) => job.finishedAt !== null);
const work = (job: Job): number => job.durationMs;
const wait = (job: Job): number => (job.startedAt ?? NaN) - job.submittedAt;
const stay = (job: Job): number => (job.finishedAt ?? NaN) - job.submittedAt;

/** Percentiles by nearest rank, so each is a time that some job had. */
function distribution(jobs: readonly Job[], ms: (job: Job) => number): Distribution | null {
  if (jobs.length === 0) return null;
  const sorted = new Float64Array(jobs.map(ms)).sort();
  const at = (percent: number): number =>
    toSeconds(sorted[Math.ceil((percent * jobs.length) / 100) - 1]);
  const mean = toSeconds(sum(jobs, ms) / jobs.length);
  return { mean, p50: at(50), p90: at(90), p95: at(95), p99: at(99), max: at(100) };
}

function waiting(jobs: readonly Job[]): Waiting {
  const completed = completedOf(jobs);
  return {
    completed: completed.length,
    unfinished: jobs.length - completed.length,
    waitSeconds: distribution(completed, wait),
    delaySeconds: distribution(completed, (job) => stay(job) - work(job)),
  };
}

function progressRate(jobs: readonly Job[]): number {
  const completed = completedOf(jobs);
  if (completed.length === 0) return 0;
  const stayed = sum(completed, stay);
  return stayed === 0 ? 1 : sum(completed, work) / stayed;
}

/** (Σx)² / (n Σx²): 1 if all are equal, and 1/n if one has everything. */
function jainIndex(values: readonly number[]): number {
  const squares = sum(values, (x) => x * x);
  return squares === 0 ? 1 : sum(values, (x) => x) ** 2 / (values.length * squares);
}

function groups<Key>(jobs: readonly Job[], keyOf: (job: Job) => Key): [Key, Job[]][] {
  const found = new Map<Key, Job[]>();
  for (const job of jobs) {
    const group = found.get(keyOf(job));
    if (group) group.push(job);
    else found.set(keyOf(job), [job]);
  }
  return [...found];
}

export function reportOn(outcome: Outcome, slots: number): PolicyReport {
  const { jobs } = outcome;
  const makespan = jobs.reduce((last, job) => Math.max(last, job.finishedAt ?? 0), 0);
  const tenants = groups(jobs, (job) => job.tenant).sort(([a], [b]) => (a < b ? -1 : 1));
  const rates = tenants.map(([, own]) => progressRate(own));
  return {
    ...waiting(jobs),
    lostWorkSeconds: toSeconds(outcome.lostMs),
    preemptions: sum(jobs, (job) => job.preemptions),
    preemptionsByCause: outcome.preemptions,
    switchSeconds: toSeconds(outcome.switchingMs),
    makespanSeconds: toSeconds(makespan),
    utilisation: makespan === 0 ? 0 : round(sum(completedOf(jobs), work) / (slots * makespan)),
    fairness: round(jainIndex(rates)),
    byPriority: groups(jobs, (job) => job.priority)
      .sort(([a], [b]) => b - a)
      .map(([priority, own]) => ({ priority, ...waiting(own) })),
    byTenant: tenants.map(([tenant, own], at) => ({
      tenant,
      progressRate: round(rates[at]),
      ...waiting(own),
    })),
  };
}
