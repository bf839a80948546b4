import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { AdmittedDesign, NamedFile } from '#design';
import { HotseatError, type ErrorCode } from '#errors';
import { installedPath } from '#installation';

export interface AdmissionRequest {
  files: NamedFile[];
  shells: Uint8Array[];
}

export type AdmissionAnswer = { design: AdmittedDesign } | { code: ErrorCode; message: string };

const WORKER = installedPath('dist/apps/control-plane/src/designs/admission.worker.js');

/** Decodes and checks an upload in a thread of its own, so that scheduling never waits for it. */
export async function admitOffThread(request: AdmissionRequest): Promise<AdmittedDesign> {
  const worker = new Worker(WORKER, { workerData: request });
  const [answer] = (await once(worker, 'message')) as [AdmissionAnswer];
  if ('design' in answer) return answer.design;
  throw new HotseatError(answer.code, answer.message);
}
