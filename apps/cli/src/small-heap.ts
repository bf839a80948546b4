import { setFlagsFromString } from 'node:v8';

/**
 * Keeps V8's young generation at its first size, for a process that must fit a small board. Left
 * to grow, it is collected so seldom that dead frame buffers pile up. Call before heavy imports.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
}

/** On a machine with much memory, V8 would let the heap reach four times what is live. */
export function keepHeapModest(): void {
  setFlagsFromString('--heap-growing-percent=75');
}
