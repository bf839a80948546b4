import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Shell } from '#design';
import { HotseatError, messageOf } from '#errors';
import type { AddOrder, BoardOrder, Provider } from './provider.js';

export interface CommandOptions {
  /** The program and its arguments. No shell reads them. */
  command: readonly string[];
  folder: string;
  env: NodeJS.ProcessEnv;
  timeoutMs: number;
  limit: number;
  names?: readonly string[];
  shell?: Shell;
}

const INPUT_VERSION = 1;
const STDERR_KEPT = 2000;
/** A daemon that the hook started may hold its standard error open for ever. */
const LAST_OUTPUT_MS = 200;

function killGroup(pid: number | undefined): void {
  try {
    if (pid !== undefined) process.kill(-pid, 'SIGKILL');
  } catch {
    // It has just ended by itself.
  }
}

/** Runs the operator's program to power a board on or off, or to rent or return one. */
export class CommandProvider implements Provider {
  readonly shell?: Shell;
  readonly names?: readonly string[];
  readonly limit: number;

  constructor(private readonly options: CommandOptions) {
    ({ shell: this.shell, names: this.names, limit: this.limit } = options);
  }

  add(order: AddOrder, signal: AbortSignal): Promise<string> {
    return this.run({ action: 'add', ...order }, signal);
  }

  remove(order: BoardOrder, signal: AbortSignal): Promise<string> {
    return this.run({ action: 'remove', ...order }, signal);
  }

  private async run(
    values: BoardOrder & { action: string; token?: string },
    signal: AbortSignal,
  ): Promise<string> {
    signal.throwIfAborted();
    const { command, folder, env, timeoutMs } = this.options;
    const [program, ...args] = command;
    const named = Object.entries(values).map(
      ([key, value]) => [`HOTSEAT_${key.toUpperCase()}`, value] as const,
    );
    const child = spawn(program, args, {
      cwd: folder,
      env: { ...env, ...Object.fromEntries(named) },
      stdio: ['pipe', 'ignore', 'pipe'],
      // A process group of its own, so that a time-out ends all that it started.
      detached: true,
    });
    let stderr = '';
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      const all = stderr + text;
      stderr = (values.token ? all.replaceAll(values.token, '[token]') : all).slice(-STDERR_KEPT);
    });
    const closed = new Promise((resolve) => child.once('close', resolve));
    // A hook need not read its input.
    child.stdin.on('error', () => undefined);
    child.stdin.end(`${JSON.stringify({ version: INPUT_VERSION, ...values })}\n`);

    let fault: string | undefined;
    const stop = (): void => killGroup(child.pid);
    const timer = setTimeout(() => {
      fault = `took more than ${timeoutMs / 1000} s, and was killed`;
      stop();
    }, timeoutMs);
    signal.addEventListener('abort', stop);
    try {
      await once(child, 'exit');
      if (child.exitCode !== 0)
        fault ??= `ended with ${child.signalCode ?? `status ${String(child.exitCode)}`}`;
    } catch (error) {
      fault = `could not be run (${messageOf(error)})`;
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', stop);
    }
    await Promise.race([closed, sleep(LAST_OUTPUT_MS)]);
    const remarks = stderr.trim();
    if (fault === undefined) return remarks;
    throw new HotseatError('unavailable', `${program} ${fault}${remarks && `: ${remarks}`}`);
  }
}
