import type { Worker } from 'node:worker_threads';
import { HotseatError, messageOf } from '#errors';
import { boardClosed } from '../options.js';
import { READY_ID, type Call, type Reply } from './messages.js';

interface Waiter {
  resolve(value: unknown): void;
  reject(error: HotseatError): void;
}

/** Calls into the emulator's thread. It keeps the process alive only while a call is open. */
export class WorkerLink {
  readonly ready: Promise<unknown>;
  private readonly waiters = new Map<number, Waiter>();
  private lastId = READY_ID;
  private ended?: HotseatError;

  constructor(private readonly worker: Worker) {
    const died = (cause: string): void => {
      const message = `the emulator's thread died (${cause}), and its slots with it. Restart the agent.`;
      this.end(new HotseatError('unavailable', message));
    };
    worker.on('message', (reply: Reply) => this.settle(reply));
    worker.on('error', (error) => died(messageOf(error)));
    worker.on('exit', (code) => died(`exit code ${code}`));
    this.ready = this.expect(READY_ID);
  }

  async call<T>(call: Call): Promise<T> {
    if (this.ended) throw this.ended;
    const id = ++this.lastId;
    this.worker.postMessage({ ...call, id });
    return (await this.expect(id)) as T;
  }

  async close(): Promise<void> {
    this.end(boardClosed());
    this.worker.ref();
    await this.worker.terminate();
  }

  private expect(id: number): Promise<unknown> {
    this.worker.ref();
    return new Promise((resolve, reject) => this.waiters.set(id, { resolve, reject }));
  }

  private settle({ id, value, error }: Reply): void {
    const waiter = this.waiters.get(id);
    if (!waiter) return;
    this.waiters.delete(id);
    if (this.waiters.size === 0) this.worker.unref();
    if (error) waiter.reject(new HotseatError(error.code, error.message));
    else waiter.resolve(value);
  }

  private end(reason: HotseatError): void {
    this.ended ??= reason;
    for (const waiter of this.waiters.values()) waiter.reject(this.ended);
    this.waiters.clear();
  }
}
