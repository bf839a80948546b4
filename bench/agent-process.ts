// The process that `agent-memory` measures: an agent whose board is in a process of its own.
import { once } from 'node:events';
import { keepHeapSmall } from '../apps/cli/src/small-heap.js';
import { peakMemory } from './peak-memory.js';

export interface Start {
  url: string;
  boardFile: string;
  state: string;
}

async function serve({ url, boardFile, state }: Start): Promise<void> {
  // As `hotseat agent` does.
  keepHeapSmall();
  const { createLogger, startAgent } = await import('#agent');
  const { parseBoardFile } = await import('#design');
  const agent = await startAgent({
    boardFile: parseBoardFile(Buffer.from(boardFile), 'board.yaml'),
    ...{ state, url, token: 'bench', logger: createLogger('warn') },
  });
  process.once('disconnect', () => void agent.close());
}

const [start] = (await once(process, 'message')) as [Start | 'bare'];
process.on('message', () => process.send?.(peakMemory()));
if (start !== 'bare') await serve(start);
process.send?.('ready');
