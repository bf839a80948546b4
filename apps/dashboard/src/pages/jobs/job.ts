import type { Schemas } from '../../api/index.js';
import { shortDigest, shortId } from '../../components/index.js';

export type Job = Schemas['Job'];

export const UNFINISHED = ['queued', 'starting', 'running', 'saving', 'suspended'] as const;
export const ENDED = ['succeeded', 'failed', 'cancelled'] as const;

export const hasEnded = ({ state }: Job): boolean => ENDED.some((ended) => ended === state);
export const isWaiting = ({ state }: Job): boolean => state === 'queued' || state === 'suspended';
export const neverRuns = (job: Job): boolean => job.unschedulable && isWaiting(job);

export const nameOf = ({ name, id }: Job): string => name ?? shortId(id);
export const designOf = ({ design, designDigest }: Job): string =>
  design ?? shortDigest(designDigest);

export const placeOf = ({ board, slot }: Pick<Job, 'board' | 'slot'>): string =>
  [board, slot].filter(Boolean).join('/') || '–';

export const pathOf = (id: string) => ({ params: { path: { id } } });
export const pageOf = (id: string, pageToken: string | undefined, pageSize: number) => ({
  params: { path: { id }, query: { pageToken, pageSize } },
});
