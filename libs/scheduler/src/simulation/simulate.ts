import { HotseatError } from '#errors';
import type { OnPreempt } from '../fleet.js';
import { Replay } from './replay.js';
import { type PolicyReport, reportOn } from './report.js';
import type { Scenario, TraceJob } from './scenario.js';

export type PolicyName = 'save' | 'restart' | 'none';

/** Each run of a job takes a few passes, and each pass looks at every slot and tenant. */
const MAX_SIZE = 30_000_000;
/** What a pass costs however small the fleet is, in slots. */
const PASS_OVERHEAD = 16;
/** The records that all passes of one policy may look at. It ends even a replay that never settles. */
const MAX_RECORDS = 20 * MAX_SIZE;

const count = (value: number): string => value.toLocaleString('en-US');

function checkSize(trace: readonly TraceJob[], { slots, timeSliceSeconds }: Scenario): void {
  const tenants = new Set(trace.map((job) => job.tenant)).size;
  const slices = (job: TraceJob): number =>
    Math.ceil(job.duration / (timeSliceSeconds ?? Infinity));
  const runs = trace.reduce((total, job) => total + Math.max(1, slices(job)), 0);
  const most = Math.floor(MAX_SIZE / (slots + tenants + PASS_OVERHEAD));
  if (runs <= most) return;
  const [what, remedy] =
    runs > trace.length ? ['time slices', ', or lengthen the time slice'] : ['jobs', ''];
  throw new HotseatError(
    'too-large',
    `the trace has ${count(runs)} ${what}, and the limit is ${count(most)} for its slots (${count(slots)}) and tenants (${count(tenants)}). Replay a part of it${remedy}.`,
  );
}

/** Replays a trace three times: with victims saved, with victims restarted, and with no victims. */
export function simulate(
  trace: readonly TraceJob[],
  scenario: Scenario,
  onPolicy?: (policy: PolicyName) => void,
): Record<PolicyName, PolicyReport> {
  checkSize(trace, scenario);
  const replay = (policy: PolicyName, onPreempt: OnPreempt): PolicyReport => {
    onPolicy?.(policy);
    let spent = 0;
    const spend = (records: number): void => {
      spent += records + PASS_OVERHEAD;
      if (spent <= MAX_RECORDS) return;
      throw new HotseatError(
        'too-large',
        `under ${policy}, jobs are preempted too often for the replay to end. Raise the minimum run time or the time slice, or replay a part of the trace.`,
      );
    };
    return reportOn(new Replay(trace, onPreempt, scenario, { spend }).run(), scenario.slots);
  };
  return {
    save: replay('save', 'save'),
    restart: replay('restart', 'restart'),
    none: replay('none', 'never'),
  };
}
