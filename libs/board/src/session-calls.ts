import { HotseatError } from '#errors';
import type { Results, Step } from '#jobfile';
import { type Answer, newCursor, type Progress } from './progress.js';

const MAX_WAITING_CALLS = 256;
/** Answers travel in every snapshot, so both their number and their total size are bounded. */
const KEPT_ANSWERS = 64;
const KEPT_RESULTS = 20_000;

interface Waiting {
  steps: Step[];
  answer: Promise<Answer>;
  resolve(answer: Answer): void;
  reject(error: HotseatError): void;
}

/** A session's calls, in order of arrival. Each id runs once, across saves and restores too. */
export class SessionCalls {
  private readonly waiting = new Map<string, Waiting>();
  private closure?: HotseatError;
  private wake?: () => void;

  constructor(private readonly progress: Progress) {}

  async submit(id: string, steps: Step[]): Promise<Results> {
    const known = this.progress.answers.find((answer) => answer.id === id);
    const answer = known ?? (await (this.waiting.get(id) ?? this.enqueue(id, steps)).answer);
    if (answer.error !== undefined) throw new HotseatError('job-failed', answer.error);
    return Object.fromEntries(answer.results);
  }

  /** The unfinished call, or else the next to arrive. Nothing once closed or `interrupted`. */
  async next(interrupted: () => boolean): Promise<Progress['call']> {
    while (!this.closure && !interrupted()) {
      if (this.progress.call) return this.progress.call;
      if (this.waiting.size === 0) {
        await new Promise<void>((resolve) => (this.wake = resolve));
      } else {
        const [[id, { steps }]] = this.waiting;
        this.progress.call = { id, steps, cursor: newCursor() };
      }
    }
    return undefined;
  }

  /** Makes `next` ask again whether it is interrupted. */
  nudge(): void {
    this.wake?.();
  }

  /** Ends the unfinished call. */
  answer(answer: Answer): void {
    const { answers } = this.progress;
    this.progress.call = undefined;
    answers.push(answer);
    const size = (): number => answers.reduce((sum, { results }) => sum + results.length, 0);
    while (answers.length > KEPT_ANSWERS || size() > KEPT_RESULTS) answers.shift();
    this.waiting.get(answer.id)?.resolve(answer);
    this.waiting.delete(answer.id);
  }

  /** Fails every call that waits, and every new one, with `reason`. */
  close(reason: HotseatError): void {
    this.closure ??= reason;
    for (const call of this.waiting.values()) call.reject(reason);
    this.waiting.clear();
    this.wake?.();
  }

  private enqueue(id: string, steps: Step[]): Waiting {
    if (this.closure) throw this.closure;
    if (this.waiting.size >= MAX_WAITING_CALLS) {
      throw new HotseatError(
        'limit-exceeded',
        `${MAX_WAITING_CALLS} calls already wait on this session. Let some end before making more.`,
      );
    }
    let settle!: Pick<Waiting, 'resolve' | 'reject'>;
    const answer = new Promise<Answer>((resolve, reject) => (settle = { resolve, reject }));
    const call = { steps, answer, ...settle };
    this.waiting.set(id, call);
    this.wake?.();
    return call;
  }
}
