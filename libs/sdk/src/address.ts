import { HotseatError } from '#errors';

const DEFAULT_HOST = '127.0.0.1';
const DEFAULT_PORT = 7420;
const MAX_PORT = 65_535;
const ADDRESS = /^(?:(?:grpc|http):\/\/)?(\[[\da-f:.]+\]|[\w.-]+)(?::(\d+))?\/?$/i;

/** HOST:PORT, from what a user would put in `HOTSEAT_URL`. */
export function parseAddress(url: string): string {
  const parts = ADDRESS.exec(url.trim() || DEFAULT_HOST);
  const port = Number(parts?.[2] ?? DEFAULT_PORT);
  if (parts && port > 0 && port <= MAX_PORT) return `${parts[1]}:${port}`;
  throw new HotseatError(
    'invalid-input',
    `${JSON.stringify(url)} is not an address. Set HOTSEAT_URL to HOST:PORT, such as ${DEFAULT_HOST}:${DEFAULT_PORT}.`,
  );
}
