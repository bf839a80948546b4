import { z } from 'zod';
import { HotseatError } from '#errors';
import { address, hex, MAX_WORD, name, wholeNumber, word } from './fields.js';

export const MAX_STEPS = 10_000;

export type Step =
  | { write: { address: number; value: number } }
  | { read: { address: number; name: string } }
  | { wait: { address: number; mask: number; equals: number } }
  | { run: { cycles: number } }
  | { digest: { name: string } };

/** A number for each `read` step and a hex digest for each `digest` step, by name. */
export type Results = Record<string, number | string>;

// Results become the keys of plain objects in every client.
const resultName = name.refine((text) => text !== '__proto__', {
  error: '__proto__ cannot name a result. Choose another name',
});

const wait = z
  .strictObject({ address, mask: word.default(MAX_WORD), equals: word })
  .superRefine(({ mask, equals }, context) => {
    if ((equals & ~mask) === 0) return;
    context.addIssue({
      code: 'custom',
      path: ['equals'],
      message: `${hex(equals)} has bits outside the mask ${hex(mask)}, so the wait would never end. Widen the mask`,
    });
  });

const actions = {
  write: z.strictObject({ address, value: word }).optional(),
  read: z.strictObject({ address, name: resultName }).optional(),
  wait: wait.optional(),
  run: z.strictObject({ cycles: wholeNumber(0, Number.MAX_SAFE_INTEGER) }).optional(),
  digest: z.strictObject({ name: resultName }).optional(),
};

const step = z.strictObject(actions).transform((given, context) => {
  const chosen = Object.entries<unknown>(given).filter(([, action]) => action !== undefined);
  if (chosen.length === 1) return Object.fromEntries(chosen) as Step;
  context.addIssue({
    code: 'custom',
    message:
      chosen.length === 0
        ? `expected one of ${Object.keys(actions).join(', ')}`
        : `holds ${chosen.map(([kind]) => kind).join(' and ')}. Make each a step of its own`,
  });
  return z.NEVER;
});

function refuseRepeatedNames(list: Step[], context: z.RefinementCtx): void {
  const firstUse = new Map<string, number>();
  list.forEach((each, index) => {
    if (!('read' in each || 'digest' in each)) return;
    const [kind, action] = 'read' in each ? ['read', each.read] : ['digest', each.digest];
    const first = firstUse.get(action.name) ?? index;
    firstUse.set(action.name, first);
    if (first === index) return;
    context.addIssue({
      code: 'custom',
      path: [index, kind, 'name'],
      message: `steps[${first}] already stores a result named ${JSON.stringify(action.name)}. Choose another name`,
    });
  });
}

/** The length is checked first, so that a huge list is refused without being read. */
export const steps = z
  .unknown()
  .refine((list) => !Array.isArray(list) || list.length <= MAX_STEPS, {
    abort: true,
    error: `more than the limit of ${MAX_STEPS} steps. Split the job, or use a session`,
  })
  .pipe(z.array(step))
  .superRefine(refuseRepeatedNames, { when: ({ issues }) => issues.length === 0 });

/**
 * Checks steps from a program or from the wire, where a step's other actions are `undefined`.
 * Each step that it returns has exactly one key. The list may be empty, as a session's is.
 */
export function validateSteps(given: unknown): Step[] {
  const result = steps.safeParse(given);
  if (result.success) return result.data;
  const { issues } = result.error;
  const { path, message } = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const field = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
  throw new HotseatError('invalid-input', `steps${field.join('')}: ${message}.`);
}
