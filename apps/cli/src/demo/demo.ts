import { existsSync } from 'node:fs';
import { HotseatError } from '#errors';
import { EXAMPLES } from '#examples';
import { AdminClient, HotseatClient } from '#sdk';
import { type Stack, withStack } from '../dev/stack.js';
import { Narrator } from './narrator.js';
import { Story } from './story.js';

/** The demo makes tenants and boards of its own, which must not land in a real service. */
const OWN_SERVICES = {
  DATABASE_URL: undefined,
  REDIS_URL: undefined,
  HOTSEAT_ADMIN_TOKEN: undefined,
};

/** The story needs the least urgent circuit to yield at once, and the others to stay put. */
const POLICY = {
  HOTSEAT_MIN_RUN_SECONDS: '0',
  HOTSEAT_TIME_SLICE_SECONDS: '0',
  HOTSEAT_IDLE_SESSION_SECONDS: '0',
};

async function perform(
  { grpc: url, adminToken, signal }: Stack,
  narrator: Narrator,
): Promise<void> {
  const admin = new AdminClient({ url, token: adminToken });
  const { token } = await admin.createTenant('demo', { signal });
  const client = new HotseatClient({ url, token });
  const close = (): void => [admin, client].forEach((each) => each.close());
  signal.addEventListener('abort', close);
  try {
    signal.throwIfAborted();
    await new Story(admin, client, narrator).tell();
  } finally {
    close();
  }
}

export async function runDemo(signal: AbortSignal): Promise<void> {
  const missing = EXAMPLES.find((example) => !existsSync(example.package));
  if (missing) {
    throw new HotseatError(
      'not-found',
      `${missing.package} is not built. Run "npm run build" first.`,
    );
  }
  const narrator = new Narrator();
  console.log(
    'Hotseat stops a running circuit, lends its slot to urgent work, and resumes it elsewhere.\n' +
      'Both boards here are emulated: each runs the circuit in its configuration frames.',
  );
  narrator.chapter('Start Postgres, the control plane and two agents, as separate processes');
  const env = { ...process.env, ...OWN_SERVICES, ...POLICY };
  const note = (line: string): void => narrator.note(line);
  await withStack(
    { boardFiles: [], autoPorts: true, env, signal, log: note, onProgress: note },
    (stack) => perform(stack, narrator),
  );
}
