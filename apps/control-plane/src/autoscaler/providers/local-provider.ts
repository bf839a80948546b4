import { type ChildProcess, spawn } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { type BoardFile, formatBoardFile, type Shell } from '#design';
import { HotseatError } from '#errors';
import { installedPath } from '#installation';
import type { AddOrder, BoardOrder, Provider } from './provider.js';

export interface LocalOptions {
  board: BoardFile;
  env: NodeJS.ProcessEnv;
  timeoutMs: number;
  limit: number;
}

interface Agent {
  child: ChildProcess;
  /** Resolves with the cause. */
  ended: Promise<string>;
}

/** Less than the control plane gives itself to shut down. */
const STOP_LIMIT_MS = 3000;
/** How the `hotseat` command begins the message that it fails with. */
const FAILURE_PREFIX = 'hotseat: ';

/**
 * Emulated boards, each a `hotseat agent` child of this process. An agent ends when its channel
 * to its parent closes, so none outlives even a control plane that is killed.
 */
export class LocalProvider implements Provider {
  readonly shell: Shell;
  readonly limit: number;
  private readonly agents = new Map<string, Agent>();

  constructor(private readonly options: LocalOptions) {
    this.shell = options.board.shell;
    this.limit = options.limit;
  }

  hosted(): string[] {
    return [...this.agents.keys()];
  }

  async add(order: AddOrder, signal: AbortSignal): Promise<string> {
    if (this.agents.has(order.board)) return '';
    const { board, timeoutMs } = this.options;
    const folder = await mkdtemp(path.join(os.tmpdir(), 'hotseat-board-'));
    try {
      const file = path.join(folder, 'board.yaml');
      await writeFile(file, formatBoardFile({ ...board, name: order.board }));
      signal.throwIfAborted();
      const { child, ended } = this.start(order, file);
      const fault = await new Promise<string | undefined>((resolve) => {
        child.once('message', () => resolve(undefined));
        void ended.then(resolve);
        setTimeout(resolve, timeoutMs, `it was not ready after ${timeoutMs / 1000} s`).unref();
      });
      if (fault === undefined)
        return `its agent is process ${String(child.pid)} on ${os.hostname()}`;
      throw new HotseatError('unavailable', `its agent did not start: ${fault}`);
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  async remove({ board }: Pick<BoardOrder, 'board'>): Promise<string> {
    const agent = this.agents.get(board);
    if (!agent) return '';
    const timer = setTimeout(() => agent.child.kill('SIGKILL'), STOP_LIMIT_MS);
    agent.child.kill('SIGTERM');
    await agent.ended;
    clearTimeout(timer);
    return '';
  }

  private start({ board, pool, url, token }: AddOrder, file: string): Agent {
    const args = [installedPath('bin/hotseat.js'), 'agent', '--board', file, '--pool', pool];
    const child = spawn(process.execPath, args, {
      env: { ...this.options.env, HOTSEAT_URL: url, HOTSEAT_TOKEN: token },
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      // Ctrl-C goes to the whole process group, and the agent should stop when it is told to.
      detached: true,
    });
    let failure: string | undefined;
    if (child.stderr) {
      createInterface(child.stderr).on('line', (line) => {
        if (line.startsWith(FAILURE_PREFIX)) failure = line.slice(FAILURE_PREFIX.length);
        else process.stderr.write(`${line}\n`);
      });
    }
    child.on('error', (error) => (failure = error.message));
    const ended = new Promise<string>((resolve) => {
      child.once('close', (code, signal) => {
        this.agents.delete(board);
        resolve(failure ?? `it ended with ${signal ?? `status ${code ?? 0}`}`);
      });
    });
    this.agents.set(board, { child, ended });
    return { child, ended };
  }
}
