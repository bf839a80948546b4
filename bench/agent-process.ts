// The process that `agent-memory` measures: an agent whose board is in the parent process.
import { once } from 'node:events';
import type { Board, SlotRegisters } from '#board';
import { keepHeapSmall } from '../apps/cli/src/small-heap.js';
import { peakMemory } from './peak-memory.js';

export interface Start {
  url: string;
  boardFile: string;
}
export interface BoardRequest {
  id: number;
  /** Absent for the configuration port. */
  slot?: string;
  method: string;
  values: unknown[];
}

const replies = new Map<number, (value: unknown) => void>();
let requests = 0;

function remote(slot?: string): unknown {
  const call = (method: string, values: unknown[]) =>
    new Promise((resolve) => {
      replies.set(++requests, resolve);
      process.send?.({ id: requests, slot, method, values } satisfies BoardRequest);
    });
  return new Proxy(
    {},
    {
      get:
        (_, method) =>
        (...values: unknown[]) =>
          call(String(method), values),
    },
  );
}

async function serve({ url, boardFile }: Start): Promise<void> {
  // As `hotseat agent` does.
  keepHeapSmall();
  const { createLogger, startAgent } = await import('#agent');
  const { parseBoardFile } = await import('#design');
  const board: Board = {
    capabilities: { readback: true, cycleExact: true },
    port: remote() as Board['port'],
    slot: (name) => remote(name) as SlotRegisters,
    close: () => Promise.resolve(),
  };
  await startAgent({
    boardFile: parseBoardFile(Buffer.from(boardFile), 'board.yaml'),
    ...{ board, url, token: 'bench', logger: createLogger('warn') },
  });
}

const [start] = (await once(process, 'message')) as [Start | 'bare'];
process.on('disconnect', () => process.exit());
process.on('message', (message: 'measure' | { id: number; value: unknown }) => {
  if (message === 'measure') {
    process.send?.(peakMemory());
  } else {
    replies.get(message.id)?.(message.value);
    replies.delete(message.id);
  }
});
if (start !== 'bare') await serve(start);
process.send?.('ready');
