import { type OperationKind, placeOf } from '../ledger/records.js';

/** An operation, with what is needed to tell how long its job ran afterwards. */
export interface Step {
  kind: OperationKind;
  state: string;
  slotId: string;
  jobId: string | null;
  jobName: string | null;
  tenant: string | null;
  createdAt: Date;
  finishedAt: Date | null;
  /** The slot's next operation, the job's end or the loss of the board, whichever came first. */
  runEndedAt: Date | null;
  /** Of a restore: the job's operation before it. */
  cameFrom: string | null;
  leftAt: Date | null;
}

const startsRun = ({ kind, state }: Step): boolean =>
  kind === 'checkpoint'
    ? state === 'done' || state === 'failed'
    : state === 'done' && (kind === 'load' || kind === 'restore');

/** The operation and the run after it, as far as they reach into the period. */
export function segmentsOf(step: Step, period: { from: Date; to: Date }) {
  const { jobId, jobName, tenant, createdAt, finishedAt } = step;
  const spans: { kind: OperationKind | 'run'; from: Date; to: Date | null }[] = [
    { kind: step.kind, from: createdAt, to: finishedAt },
  ];
  if (finishedAt && startsRun(step)) {
    const to = step.runEndedAt && step.runEndedAt < finishedAt ? finishedAt : step.runEndedAt;
    spans.push({ kind: 'run', from: finishedAt, to });
  }
  return spans
    .filter(({ from, to }) => from < period.to && (!to || to >= period.from))
    .map((span) => ({
      ...{ ...placeOf(step.slotId), jobId, jobName, tenant, ...span },
      to: span.to && span.to <= period.to ? span.to : null,
    }));
}

export function movesOf({ jobId, slotId, createdAt, cameFrom, leftAt }: Step) {
  if (!jobId || !leftAt || cameFrom === slotId) return [];
  const from = { ...placeOf(cameFrom), at: leftAt };
  return [{ jobId, from, to: { ...placeOf(slotId), at: createdAt } }];
}
