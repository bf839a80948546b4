import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import type { z } from 'zod';

/** A reader that takes nothing for this long is cut off. */
const STALL_MS = 30_000;

function frame(data: unknown): string {
  return `event: ${(data as { type: string }).type}\ndata: ${JSON.stringify(data)}\n\n`;
}

async function drained(response: ServerResponse, gone: AbortSignal): Promise<void> {
  const stall = setTimeout(() => response.destroy(), STALL_MS);
  try {
    await once(response, 'drain', { signal: gone });
  } finally {
    clearTimeout(stall);
  }
}

/** Nothing is sent before the first batch, so a refusal can still be an ordinary answer. */
export async function sendEvents(
  response: ServerResponse,
  schema: z.ZodType,
  batches: AsyncIterable<unknown[]>,
  gone: AbortSignal,
): Promise<void> {
  for await (const batch of batches) {
    if (!response.headersSent) {
      // The second header keeps nginx from holding events back.
      response.writeHead(200, { 'Content-Type': 'text/event-stream', 'X-Accel-Buffering': 'no' });
    }
    const text = batch.map((event) => frame(schema.parse(event))).join('');
    if (!response.write(text || ': heartbeat\n\n')) await drained(response, gone);
  }
  response.end();
}
