import type { AdminClient, HotseatClient } from '#sdk';

const CLIENT_ENVIRONMENT = `
Environment:
  HOTSEAT_URL    the control plane, as HOST:PORT, or several with commas (default 127.0.0.1:7420)
  HOTSEAT_TOKEN  your token`;

/** The end of a service command's `--help`. */
export const withExample = (example: string): string =>
  `${CLIENT_ENVIRONMENT}\n\nExample:\n  ${example}`;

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
  await using(new sdk.HotseatClient(), work);
}

export async function asAdmin(work: (client: AdminClient) => Promise<void>): Promise<void> {
  const sdk = await import('#sdk');
  await using(new sdk.AdminClient(), work);
}
