import { useQueryClient, type QueryClient } from '@tanstack/react-query';
import { EventSourceParserStream } from 'eventsource-parser/stream';
import { useEffect, useState } from 'react';
import { api } from './client.js';

export type Connection = 'connecting' | 'live' | 'reconnecting';

const REFRESH_GAP_MS = 700;
const FIRST_RETRY_MS = 500;
const LAST_RETRY_MS = 10_000;

const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** However many events come, one refresh runs at a time, and one always follows the last event. */
function refresher(queries: QueryClient): () => void {
  let wanted = false;
  let running = false;
  async function run(): Promise<void> {
    running = true;
    while (wanted) {
      wanted = false;
      // A request already under way may have been answered before the event.
      if (queries.isFetching() > 0) wanted = true;
      const refetchType = document.hidden ? 'none' : 'active';
      await queries.invalidateQueries({ refetchType }, { cancelRefetch: false });
      await sleep(REFRESH_GAP_MS);
    }
    running = false;
  }
  return () => {
    wanted = true;
    if (!running) void run();
  };
}

async function follow(
  signal: AbortSignal,
  refresh: () => void,
  report: (connection: Connection) => void,
): Promise<void> {
  let delay = FIRST_RETRY_MS;
  while (!signal.aborted) {
    try {
      const { response } = await api.GET('/api/v1/events', { parseAs: 'stream', signal });
      report('live');
      delay = FIRST_RETRY_MS;
      refresh();
      await response.body
        ?.pipeThrough(new TextDecoderStream())
        .pipeThrough(new EventSourceParserStream())
        .pipeTo(new WritableStream({ write: refresh }));
    } catch {
      // A stream that breaks is treated like one that ends.
    }
    report('reconnecting');
    await sleep(delay);
    delay = Math.min(delay * 2, LAST_RETRY_MS);
  }
}

/** Refreshes whatever is on screen when the service reports a change. */
export function useLiveUpdates(): Connection {
  const queries = useQueryClient();
  const [connection, setConnection] = useState<Connection>('connecting');
  useEffect(() => {
    const stopping = new AbortController();
    void follow(stopping.signal, refresher(queries), setConnection);
    return () => stopping.abort();
  }, [queries]);
  return connection;
}
