import { z } from 'zod';
import { parseYamlDocument } from '#document';
import { MAX_INT32, name, optional, wholeNumber } from './fields.js';
import { type JobPolicy, policy } from './policy.js';
import { type Step, steps } from './steps.js';

const FORMAT_VERSION = 1;

export interface JobSpec extends JobPolicy {
  /** A design's name or digest. */
  design: string;
  /** A label for people. */
  name?: string;
  steps: Step[];
}

/** Checked alone and first, since a newer format may hold fields that this one would refuse. */
const versioned = z.looseObject({
  version: wholeNumber(1, MAX_INT32)
    .refine((version) => version <= FORMAT_VERSION, {
      error: `this release reads job files up to version ${FORMAT_VERSION}. Upgrade Hotseat`,
    })
    .optional(),
});

const fields = z.strictObject({
  version: z.unknown().optional(),
  design: name.trim(),
  ...policy.shape,
  name: optional(name),
  steps: steps.refine((list) => list.length > 0, { error: 'is empty. Add a step' }),
});

/** Reads a job file in YAML or JSON. A fault names its line and field. */
export function parseJobFile(bytes: Uint8Array, fileName: string): JobSpec {
  const schema = versioned.transform((value): unknown => value).pipe(fields);
  const job = parseYamlDocument(bytes, fileName, schema);
  delete job.version;
  return job;
}
