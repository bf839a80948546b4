import { z } from 'zod';
import { activeCursor, type Cursor, cursorSchema } from './progress.js';
import { decodeProgress, encodeProgress, type Progress } from './progress.js';

/** After this many entries the journal starts again from the whole progress. */
const ENTRIES_PER_PAGE = 1000;

const intentSchema = z.union([
  /** Runs the clock for up to this many cycles, which the counter shows afterwards. */
  z.int().nonnegative(),
  /** Changes the circuit in a way that the counter does not show. */
  z.literal('unknowable'),
  /** Writes back the checkpoint that was just handed over. */
  z.literal('restoring'),
]);

/** What a job is about to do to its circuit. */
export type Intent = z.output<typeof intentSchema>;

/** Nothing, or a bus access: its handshake is counted, so an unmoved counter proves it undone. */
export const STANDING: Intent = 0;

/** Its `results` are only those since the entry before. */
const entrySchema = cursorSchema.extend({ cycles: z.int(), intent: intentSchema });

/** Lines of text that outlive the process. Each call is done by the time that it returns. */
export interface JournalStore {
  /** All or nothing. */
  replace(text: string): void;
  append(text: string): void;
}

/** Writes down where a job is, and what it does next, before it does it. */
export class Journal {
  private page?: { cursor: Cursor; results: number; entries: number };

  constructor(
    private readonly store: JournalStore,
    private readonly progress: Progress,
  ) {}

  write(cycles: number, intent: Intent): void {
    const cursor = activeCursor(this.progress);
    const { page } = this;
    const continued = page?.cursor === cursor && page.entries < ENTRIES_PER_PAGE;
    const results = continued ? cursor.results.slice(page.results) : [];
    const entry = `${JSON.stringify({ ...cursor, results, cycles, intent })}\n`;
    if (continued) this.store.append(entry);
    else this.store.replace(`${Buffer.from(encodeProgress(this.progress)).toString()}\n${entry}`);
    const entries = continued ? page.entries + 1 : 1;
    this.page = { cursor, results: cursor.results.length, entries };
  }
}

/**
 * Where the job in a stopped slot is, if the journal and the slot's cycle counter prove it.
 * `restoring` means that its latest checkpoint is where it is, whatever the slot holds.
 */
export function proveProgress(text: string, cycles: number): Progress | 'restoring' | undefined {
  // What follows the last line break was cut short, so what it announced never began.
  const [first, ...lines] = text.split('\n').slice(0, -1);
  if (lines.length === 0) return undefined;
  const progress = decodeProgress(Buffer.from(first));
  const entries = lines.map((line) => entrySchema.parse(JSON.parse(line)));
  const { position, elapsed, nextPoll, intent, cycles: before } = entries[entries.length - 1];
  if (intent === 'restoring') return intent;
  const ran = cycles - before;
  if (intent === 'unknowable' || ran < 0 || ran > intent) return undefined;
  const cursor = activeCursor(progress);
  const results = [...cursor.results, ...entries.flatMap((entry) => entry.results)];
  Object.assign(cursor, { position, elapsed: elapsed + ran, nextPoll, results });
  return progress;
}
