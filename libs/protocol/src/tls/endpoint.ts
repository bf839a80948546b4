import { BlockList, isIP } from 'node:net';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export interface Endpoint {
  /** HOST:PORT. */
  address: string;
  /** Without the brackets of an IPv6 address. */
  host: string;
  loopback: boolean;
  /** Its scheme asks for TLS. */
  secure: boolean;
}

/** Reads HOST:PORT, perhaps after `grpcs://`. It looks nothing up, so only `localhost` is a known name. */
export function endpointOf(text: string): Endpoint {
  const address = text.replace(/^grpcs:\/\//, '');
  const host = address.replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1');
  const family = isIP(host);
  const loopback = family
    ? LOOPBACK.check(host, family === 6 ? 'ipv6' : 'ipv4')
    : host.toLowerCase() === 'localhost';
  return { address, host, loopback, secure: address !== text };
}
