import { z } from 'zod';
import type { Outcome, SavedJob } from '#board';
import { encodeSnapshot } from '#context';
import { validateSteps } from '#jobfile';
import { resultsToWire, type wire } from '#protocol';
import { sha256 } from './digest.js';
import { ORDER_KINDS } from './order-gate.js';

const outcomeSchema = z.object({
  error: z.string(),
  results: z.array(
    z.object({ name: z.string(), number: z.number().optional(), text: z.string().optional() }),
  ),
  cycles: z.int(),
});

const headerSchema = z.object({
  outcome: outcomeSchema.optional(),
  snapshotDigest: z.string().optional(),
  cycles: z.int(),
  framesRead: z.int().optional(),
  phases: z.array(z.object({ name: z.string(), milliseconds: z.number() })).optional(),
});

const jobSchema = z.object({
  jobId: z.string(),
  loadEpoch: z.int(),
  buildDigest: z.string(),
  steps: z.unknown().transform(validateSteps),
  session: z.boolean(),
  outcome: outcomeSchema.optional(),
  acknowledged: z.boolean().optional(),
  /** The answer to the latest save, until it is confirmed. A checkpoint's has its epoch. */
  saved: z.object({ header: headerSchema, checkpoint: z.int().optional() }).optional(),
});

export const slotRecordSchema = z.object({
  order: z
    .object({
      kind: z.enum(ORDER_KINDS),
      epoch: z.int(),
      jobId: z.string(),
      confirmed: z.boolean().optional(),
    })
    .optional(),
  job: jobSchema.optional(),
});

/** What an agent must know of a slot to take it over. */
export type SlotRecord = z.output<typeof slotRecordSchema>;
export type JobRecord = z.output<typeof jobSchema>;

/** The answer to a save. */
export interface Saved {
  header: z.output<typeof headerSchema>;
  bytes: Uint8Array;
}

export const outcomeToWire = ({ error = '', results, cycles }: Outcome): wire.Outcome => ({
  error,
  results: resultsToWire(results),
  cycles,
});

export const savedOutcome = (outcome: wire.Outcome): Saved => ({
  header: { outcome, cycles: outcome.cycles },
  bytes: new Uint8Array(),
});

export function savedSnapshot({ snapshot, phases, framesRead }: SavedJob): Saved {
  const bytes = encodeSnapshot(snapshot);
  const { cycles } = snapshot;
  return { header: { snapshotDigest: sha256(bytes), cycles, framesRead, phases }, bytes };
}
