import { HotseatError } from '#errors';
import type { Step } from '#jobfile';
import { decodeProgress, encodeProgress, newProgress } from './progress.js';

const DIGEST = /^[0-9a-f]{64}$/;

/** The progress of a job that has not begun its steps. */
export const freshProgress = (): Uint8Array => encodeProgress(newProgress());

/**
 * The progress with which a new job goes on where another stopped, refused unless `steps` could
 * have led to it. A session's calls belong to its own caller, and are left behind.
 */
export function inheritProgress(bytes: Uint8Array, steps: readonly Step[]): Uint8Array {
  const { job } = decodeProgress(bytes);
  const yielding = steps
    .slice(0, job.position)
    .filter((step) => 'read' in step || 'digest' in step);
  const follows = yielding.every((step, at) => {
    const [name, value] = job.results.at(at) ?? [];
    return 'read' in step
      ? name === step.read.name && value === Number(value) >>> 0
      : name === step.digest.name && typeof value === 'string' && DIGEST.test(value);
  });
  if (!follows || job.position > steps.length || job.results.length !== yielding.length) {
    throw new HotseatError('corrupt', 'its progress does not follow from its steps.');
  }
  return encodeProgress({ job, answers: [] });
}
