import { z } from 'zod';
import { HotseatError } from '#errors';
import { validateSteps } from '#jobfile';

/** The polling schedule of `wait` is part of this version: results can depend on it. */
const VERSION = 1;

const count = z.int().nonnegative();
const results = z.array(z.tuple([z.string(), z.union([z.number(), z.string()])]));

export const cursorSchema = z.object({
  /** The index of the step to run next, or to go on with. */
  position: count,
  /** Cycles stepped so far in that step, bus handshakes aside. */
  elapsed: count,
  /** The value of `elapsed` at which a `wait` polls next. */
  nextPoll: count,
  results,
});

const answer = z.object({ id: z.string(), results, error: z.string().optional() });

const progress = z.object({
  job: cursorSchema,
  /** The session call that has begun and not ended. */
  call: z
    .object({ id: z.string(), steps: z.unknown().transform(validateSteps), cursor: cursorSchema })
    .optional(),
  /** The latest calls' answers, oldest first, so that a repeated call does not run twice. */
  answers: z.array(answer),
});

export type Cursor = z.output<typeof cursorSchema>;
export type Answer = z.output<typeof answer>;
export type Progress = z.output<typeof progress>;

export const newCursor = (): Cursor => ({ position: 0, elapsed: 0, nextPoll: 0, results: [] });

export const newProgress = (): Progress => ({ job: newCursor(), answers: [] });

export const activeCursor = ({ job, call }: Progress): Cursor => call?.cursor ?? job;

export function encodeProgress(value: Progress): Uint8Array {
  return Buffer.from(JSON.stringify({ version: VERSION, ...value }));
}

export function decodeProgress(bytes: Uint8Array): Progress {
  let version: number;
  try {
    const value: unknown = JSON.parse(Buffer.from(bytes).toString());
    ({ version } = z.object({ version: z.int() }).parse(value));
    if (version <= VERSION) return progress.parse(value);
  } catch (cause) {
    throw new HotseatError(
      'corrupt',
      'the snapshot does not say where its job stopped. Use a snapshot that an agent saved.',
      { cause },
    );
  }
  throw new HotseatError(
    'unsupported',
    `the snapshot records its job's progress in version ${version}, and this release reads up to ${VERSION}. Upgrade Hotseat on this board.`,
  );
}
