import { HotseatError } from '#errors';

const DEFAULT_HOST = '127.0.0.1';
const DEFAULT_PORT = 7420;
const HTTPS_PORT = 443;
const MAX_PORT = 65_535;
const ADDRESS = /^(?:(grpcs?|https?):\/\/)?(\[[\da-f:.]+\]|[\w.-]+)(?::(\d+))?\/?$/i;

function parseAddress(url: string): string {
  const parts = ADDRESS.exec(url.trim() || DEFAULT_HOST);
  const scheme = parts?.at(1)?.toLowerCase() ?? '';
  const port = Number(parts?.at(3) ?? (scheme === 'https' ? HTTPS_PORT : DEFAULT_PORT));
  const secure = scheme.endsWith('s') ? 'grpcs://' : '';
  if (parts && port > 0 && port <= MAX_PORT) return `${secure}${parts[2]}:${port}`;
  throw new HotseatError(
    'invalid-input',
    `${JSON.stringify(url)} is not an address. Set HOTSEAT_URL to HOST:PORT, such as ${DEFAULT_HOST}:${DEFAULT_PORT}.`,
  );
}

/** Each HOST:PORT, from what a user would put in `HOTSEAT_URL`: one, or several with commas. */
export function parseAddresses(url: string): string[] {
  const given = url.split(',').filter((part) => part.trim() !== '');
  return [...new Set((given.length > 0 ? given : [url]).map(parseAddress))];
}
