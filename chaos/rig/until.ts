import { setTimeout as sleep } from 'node:timers/promises';

const POLL_MS = 25;

/** Polls until `look` gives something truthy, and returns that. */
export async function until<T>(
  what: string,
  look: () => T | Promise<T>,
  limitMs = 45_000,
): Promise<NonNullable<T>> {
  const deadline = Date.now() + limitMs;
  for (;;) {
    const found = await look();
    if (found) return found;
    if (Date.now() > deadline) throw new Error(`waited ${limitMs / 1000} s in vain for ${what}`);
    await sleep(POLL_MS);
  }
}
