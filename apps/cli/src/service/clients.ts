import { HotseatError } from '#errors';
import type { AdminClient, ClientOptions, HotseatClient } from '#sdk';
import { findTarget } from '../contexts/target.js';

const CLIENT_ENVIRONMENT = `
Environment:
  HOTSEAT_URL    the control plane, as HOST:PORT, or several with commas (default 127.0.0.1:7420)
  HOTSEAT_TOKEN  your token
Both win over the context that "hotseat login" saved.`;

/** The end of a service command's `--help`. */
export const withExample = (example: string): string =>
  `${CLIENT_ENVIRONMENT}\n\nExample:\n  ${example}`;

async function signedIn(): Promise<ClientOptions> {
  const target = await findTarget();
  if (target.token) return target;
  throw new HotseatError(
    'unauthenticated',
    'no token was given. Set HOTSEAT_TOKEN to one from "hotseat tenant create", or to the admin token, or run "hotseat login".',
  );
}

async function using<Client extends { close(): void }>(
  client: Client,
  work: (client: Client) => Promise<void>,
): Promise<void> {
  try {
    await work(client);
  } finally {
    client.close();
  }
}

export async function asTenant(work: (client: HotseatClient) => Promise<void>): Promise<void> {
  const sdk = await import('#sdk');
  await using(new sdk.HotseatClient(await signedIn()), work);
}

export async function asAdmin(work: (client: AdminClient) => Promise<void>): Promise<void> {
  const sdk = await import('#sdk');
  await using(new sdk.AdminClient(await signedIn()), work);
}
