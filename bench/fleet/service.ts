import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { installedPath } from '#installation';
import type { Memory } from './heap-probe.js';

export interface Service {
  grpc: string;
  http: string;
  adminToken: string;
  memory(): Promise<Memory>;
  stop(): Promise<void>;
}

/** A real `hotseat serve`, in a process of its own. */
export async function startService(settings: Record<string, string>): Promise<Service> {
  const adminToken = randomBytes(16).toString('hex');
  const probe = new URL('heap-probe.js', import.meta.url).href;
  const child = fork(installedPath('bin/hotseat.js'), ['serve'], {
    execArgv: [...process.execArgv, '--expose-gc', '--import', probe],
    env: {
      HOTSEAT_ADMIN_TOKEN: adminToken,
      HOTSEAT_MASTER_KEY: randomBytes(32).toString('hex'),
      HOTSEAT_GRPC_LISTEN: '127.0.0.1:0',
      HOTSEAT_HTTP_LISTEN: '127.0.0.1:0',
      HOTSEAT_LOG: 'error',
      ...settings,
    },
  });
  const exited = once(child, 'exit');
  const answer = async <T>(): Promise<T> => {
    const [message] = (await Promise.race([once(child, 'message'), exited])) as [T | number | null];
    if (typeof message === 'object' && message) return message;
    throw new Error('the control plane has ended');
  };
  const addresses = await answer<{ grpc: string; http: string }>();
  return {
    ...addresses,
    adminToken,
    memory() {
      child.send('measure');
      return answer<Memory>();
    },
    async stop() {
      child.kill();
      await exited;
    },
  };
}
