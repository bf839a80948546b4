import { type ChildProcess, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { HotseatError } from '#errors';
import { installedPath } from '#installation';

/** An agent would wait for ever for a control plane that keeps failing. */
const START_LIMIT_MS = 90_000;
const STOP_LIMIT_MS = 8000;
/** How the `hotseat` command begins the message that it fails with. */
const FAILURE_PREFIX = 'hotseat: ';

export interface ChildOptions {
  /** For messages, such as "the control plane". */
  title: string;
  args: string[];
  env: NodeJS.ProcessEnv;
  log: (line: string) => void;
}

/** A `hotseat` process that says when it is ready, and exits by itself if this one dies. */
export class Child<Ready = unknown> {
  /** The first message that it sends. Rejects if it ends first, or takes too long. */
  readonly ready: Promise<Ready>;
  /** Resolves with the cause. */
  readonly ended: Promise<HotseatError>;
  private readonly process: ChildProcess;

  constructor({ title, args, env, log }: ChildOptions) {
    const child = spawn(process.execPath, [installedPath('bin/hotseat.js'), ...args], {
      env,
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      // Ctrl-C goes to the whole process group, and the parts must stop in order.
      detached: true,
    });
    this.process = child;
    let failure: string | undefined;
    if (child.stderr) {
      createInterface(child.stderr).on('line', (line) => {
        if (line.startsWith(FAILURE_PREFIX)) failure = line.slice(FAILURE_PREFIX.length);
        else log(line);
      });
    }
    child.on('error', (error) => (failure = error.message));
    this.ended = new Promise((resolve) => {
      child.once('close', (code, signal) => {
        const cause = failure ?? `it ended with ${signal ?? `status ${code ?? 0}`}.`;
        resolve(new HotseatError('unavailable', `${title} stopped: ${cause}`));
      });
    });
    this.ready = new Promise((resolve, reject) => {
      child.once('message', (message) => resolve(message as Ready));
      void this.ended.then(reject);
      const late = `${title} was not ready after ${START_LIMIT_MS / 1000} s. Set HOTSEAT_LOG=debug to see why.`;
      setTimeout(() => reject(new HotseatError('timeout', late)), START_LIMIT_MS).unref();
    });
  }

  async stop(): Promise<void> {
    const timer = setTimeout(() => this.process.kill('SIGKILL'), STOP_LIMIT_MS);
    this.process.kill('SIGTERM');
    await this.ended;
    clearTimeout(timer);
  }
}
