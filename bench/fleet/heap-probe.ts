// Preloaded into a process under measurement. Answers each message with its memory after a GC.
import { peakMemory } from '../peak-memory.js';

export interface Memory {
  heap: number;
  peak: number;
}

process.on('message', () => {
  globalThis.gc?.();
  process.send?.({ heap: process.memoryUsage().heapUsed, peak: peakMemory() } satisfies Memory);
});
