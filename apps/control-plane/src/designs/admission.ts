import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import pLimit, { type LimitFunction } from 'p-limit';
import { z } from 'zod';
import { MAX_DESIGN_BYTES, type AdmittedDesign, type NamedFile } from '#design';
import { HotseatError, type ErrorCode } from '#errors';
import { installedPath } from '#installation';
import { Settings, settingsSection } from '../runtime/settings.js';

export interface AdmissionRequest {
  files: NamedFile[];
  shells: Uint8Array[];
  maxBytes: number;
}

export type AdmissionAnswer = { design: AdmittedDesign } | { code: ErrorCode; message: string };

const WORKER = installedPath('dist/apps/control-plane/src/designs/admission.worker.js');
const TIME_LIMIT_MS = 300_000;
/** Each holds its upload in memory. */
const MAX_WAITING_PUSHES = 16;

function upTo(most: number, standard: number) {
  const error = `must be a whole number, from 1 to ${most}`;
  return z.coerce.number(error).int(error).min(1, error).max(most, error).default(standard);
}

const SETTINGS = settingsSection({
  HOTSEAT_ADMISSION_THREADS: upTo(64, 2),
  HOTSEAT_ADMISSION_MAX_BYTES: upTo(MAX_DESIGN_BYTES, 256 << 20),
});

/** Decodes and checks uploads in a few threads of their own, so that scheduling never waits. */
@Injectable()
export class Admission implements OnModuleDestroy {
  private readonly maxBytes: number;
  private readonly threads: LimitFunction;
  /** A tenant's pushes take turns, so that no tenant can hold every thread. */
  private readonly lines = new Map<string, { turn: LimitFunction; length: number }>();
  private readonly stopping = new AbortController();

  constructor(settings: Settings) {
    const values = settings.section(SETTINGS);
    this.maxBytes = values.HOTSEAT_ADMISSION_MAX_BYTES;
    this.threads = pLimit(values.HOTSEAT_ADMISSION_THREADS);
  }

  async admit(tenantId: string, files: NamedFile[], shells: Uint8Array[]): Promise<AdmittedDesign> {
    const line = this.lines.get(tenantId) ?? { turn: pLimit(1), length: 0 };
    if (line.length >= MAX_WAITING_PUSHES) {
      throw new HotseatError(
        'limit-exceeded',
        `${MAX_WAITING_PUSHES} of your pushes are waiting to be checked. Let them finish first.`,
      );
    }
    this.lines.set(tenantId, line);
    line.length++;
    try {
      const request = { files, shells, maxBytes: this.maxBytes };
      const answer = await line.turn(() => this.threads(() => this.inThread(request)));
      if ('design' in answer) return answer.design;
      throw new HotseatError(answer.code, answer.message);
    } finally {
      if (--line.length === 0) this.lines.delete(tenantId);
    }
  }

  onModuleDestroy(): void {
    this.stopping.abort(new HotseatError('unavailable', 'the server is stopping. Push again.'));
  }

  private async inThread(request: AdmissionRequest): Promise<AdmissionAnswer> {
    this.stopping.signal.throwIfAborted();
    const overdue = AbortSignal.timeout(TIME_LIMIT_MS);
    const signal = AbortSignal.any([overdue, this.stopping.signal]);
    const worker = new Worker(WORKER, { workerData: request });
    try {
      return ((await once(worker, 'message', { signal })) as [AdmissionAnswer])[0];
    } catch (error) {
      this.stopping.signal.throwIfAborted();
      const outOfMemory = (error as { code?: string }).code === 'ERR_WORKER_OUT_OF_MEMORY';
      if (!outOfMemory && !overdue.aborted) throw error;
      const lack = outOfMemory ? 'more memory than there is' : `over ${TIME_LIMIT_MS / 1000} s`;
      throw new HotseatError('too-large', `checking this design takes ${lack}. Push fewer builds.`);
    } finally {
      await worker.terminate();
    }
  }
}
