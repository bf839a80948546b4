import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { installedPath } from '#installation';

/** A process that the rig started. It does not outlive the rig, even if the rig is killed. */
export class Subprocess {
  /** Resolves with a description of how it ended. */
  readonly ended: Promise<string>;
  /** Set if it ended without the rig having asked. */
  crash?: string;
  private readonly child: ChildProcess;
  private doomed = false;

  constructor(
    [command, ...args]: string[],
    private readonly log: string,
    env: NodeJS.ProcessEnv = {},
  ) {
    const output = openSync(log, 'a');
    // Nothing else is inherited, so a developer's own settings never lead it to a real service.
    const { PATH, TMPDIR } = process.env;
    const child = spawn(command, args, {
      env: { PATH, TMPDIR, ...env },
      stdio: ['ignore', output, output, 'ipc'],
      detached: true,
    });
    closeSync(output);
    this.child = child;
    // Our death closes the pipe that this shell waits on. A frozen process would notice nothing.
    const guard = spawn('/bin/sh', ['-c', 'read line || kill -KILL "$0"', String(child.pid)], {
      stdio: ['pipe', 'ignore', 'ignore'],
      detached: true,
    });
    this.ended = new Promise((resolve) => {
      const end = (how: string): void => {
        guard.kill('SIGKILL');
        if (!this.doomed) this.crash = `${how} (see ${log})`;
        resolve(how);
      };
      child.on('error', (error) => end(error.message));
      child.once('exit', (code, signal) => end(`ended with ${signal ?? `status ${code ?? 0}`}`));
    });
  }

  static hotseat(args: string[], log: string, env: NodeJS.ProcessEnv): Subprocess {
    return new Subprocess([process.execPath, installedPath('bin/hotseat.js'), ...args], log, env);
  }

  get alive(): boolean {
    return !this.doomed && this.crash === undefined;
  }

  /** The message with which a `hotseat` process says that it is up. */
  ready(): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.child.once('message', resolve);
      void this.ended.then((how) => reject(new Error(`a process ${how}: see ${this.log}`)));
    });
  }

  freeze(): void {
    this.child.kill('SIGSTOP');
  }

  thaw(): void {
    this.child.kill('SIGCONT');
  }

  async kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    this.doomed = true;
    this.child.kill(signal);
    await this.ended;
  }
}
