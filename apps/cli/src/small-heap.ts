import { setFlagsFromString } from 'node:v8';

/**
 * Keeps V8's young generation at its first size, for a process that must fit a small board. Left
 * to grow, it is collected so seldom that dead frame buffers pile up. Call before heavy imports.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
}
