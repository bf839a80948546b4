import { HotseatError } from '#errors';
import { Transport } from '#protocol';

const HOST_AND_PORT = /^(\[[0-9a-f:.]+\]|[\w.-]+):(\d{1,5})$/i;
const EVERY_INTERFACE = ['0.0.0.0', '[::]'];
const MAX_PORT = 65_535;

function checkAddress(what: string, address: string): string {
  const port = HOST_AND_PORT.exec(address)?.[2];
  if (port !== undefined && Number(port) <= MAX_PORT) return address;
  throw new HotseatError(
    'invalid-input',
    `${what} is "${address}". Give it as HOST:PORT, such as 127.0.0.1:7420.`,
  );
}

/** One address, or several with commas. */
export const controlPlaneAddresses = (url: string): string[] =>
  url.replace(/,\s*$/, '').split(',').map(controlPlaneAddress);

function controlPlaneAddress(url: string): string {
  const address = url
    .trim()
    .replace(/^(grpcs?|https?):\/\//i, '')
    .replace(/\/$/, '');
  const scheme = /^\s*\w+s:\/\//i.test(url) ? 'grpcs://' : '';
  return scheme + checkAddress("the control plane's address (HOTSEAT_URL)", address);
}

/** Checks that the control plane can be told where to find an agent that listens on `listen`. */
export function checkReachable(listen: string, advertise: string | undefined): void {
  const address = checkAddress('the address to listen on', listen);
  if (advertise !== undefined) {
    checkAddress('the address to advertise', advertise);
  } else if (EVERY_INTERFACE.some((host) => address.startsWith(`${host}:`))) {
    throw new HotseatError(
      'invalid-input',
      `${listen} does not tell the control plane where this agent is. Add --advertise HOST:PORT.`,
    );
  }
  // Refuses plaintext beyond loopback, or the wrong certificate, before the board is opened.
  const transport = new Transport();
  for (const end of [listen, advertise ?? listen]) transport.serving(end, 'board');
}
