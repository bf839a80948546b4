import { credentials, type ChannelCredentials, type ChannelOptions } from '@grpc/grpc-js';
import { isIP } from 'node:net';
import { checkServerIdentity, createSecureContext } from 'node:tls';
import type { PeerCertificate, SecureContext } from 'node:tls';
import { HotseatError } from '#errors';
import { endpointOf, type Endpoint } from './endpoint.js';
import { identityIn, identityUri, whose, type Identity } from './identity.js';
import { readMaterial, systemRoots, type Material, type TlsOptions } from './material.js';

export interface TransportOptions extends TlsOptions {
  /** Permits a connection or listener without TLS beyond loopback. */
  allowPlaintext?: boolean;
}

type Environment = Record<string, string | undefined>;

const OVERRULE =
  'On a network that you trust, HOTSEAT_ALLOW_PLAINTEXT=1 or --allow-plaintext permits it.';

function allowsPlaintext({ HOTSEAT_ALLOW_PLAINTEXT: value = '' }: Environment): boolean {
  if (/^(1|true|0|false|)$/i.test(value)) return /^(1|true)$/i.test(value);
  throw new HotseatError('invalid-input', 'HOTSEAT_ALLOW_PLAINTEXT must be 1 or 0.');
}

/** One process's certificates, and the rule that plaintext stays on loopback. */
export class Transport {
  /** Of its own certificate. */
  readonly identity?: Identity;
  private readonly material: Material;
  private readonly allowPlaintext: boolean;
  private context?: SecureContext;

  /** What `options` leaves undefined comes from the environment. */
  constructor(environment: Environment = process.env, options: TransportOptions = {}) {
    this.material = readMaterial({
      ca: options.ca ?? environment.HOTSEAT_TLS_CA,
      cert: options.cert ?? environment.HOTSEAT_TLS_CERT,
      key: options.key ?? environment.HOTSEAT_TLS_KEY,
    });
    this.allowPlaintext = options.allowPlaintext ?? allowsPlaintext(environment);
    this.identity = identityIn(this.material.certificate?.subjectAltName);
  }

  /** What a listener in this role presents, or nothing for plaintext. Throws if it may not listen. */
  serving(address: string, role?: Identity['role']): Required<TlsOptions> | undefined {
    const { ca, cert, key } = this.material;
    if (ca && cert && key) {
      if (!role || this.identity?.role === role) return { ca, cert, key };
      throw new HotseatError(
        'invalid-input',
        `HOTSEAT_TLS_CERT is ${whose(this.identity)}. Give this process its own, from "hotseat certs ${role}".`,
      );
    }
    const remedy =
      'Set HOTSEAT_TLS_CA, HOTSEAT_TLS_CERT and HOTSEAT_TLS_KEY (see "hotseat certs").';
    if (ca) throw new HotseatError('invalid-input', `a server needs a certificate too. ${remedy}`);
    if (this.allowPlaintext || endpointOf(address).loopback) return undefined;
    throw new HotseatError(
      'refused',
      `will not listen on ${address} without TLS, since it is not loopback. ${remedy} ${OVERRULE}`,
    );
  }

  /** Whether a connection to `address` uses TLS. Throws if there may be none. */
  securesCallsTo(address: string): boolean {
    const { secure, loopback } = endpointOf(address);
    if (secure || this.material.ca) return true;
    if (loopback || this.allowPlaintext) return false;
    throw new HotseatError(
      'refused',
      `will not connect to ${address} without TLS, since it is not loopback. Use a grpcs:// address, or set HOTSEAT_TLS_CA. ${OVERRULE}`,
    );
  }

  /** The arguments of a grpc-js client. With `board`, only that board's agent may answer. */
  channelTo(address: string, board?: string): [string, ChannelCredentials, ChannelOptions] {
    const endpoint = endpointOf(address);
    // Without the scheme, a host named "unix" would be taken for a kind of address.
    const target = `dns:${endpoint.address}`;
    // A proxy would carry loopback traffic off the machine.
    const options: ChannelOptions = endpoint.loopback ? { 'grpc.enable_http_proxy': 0 } : {};
    if (!this.securesCallsTo(address)) return [target, credentials.createInsecure(), options];
    // RFC 6066 allows no IP address as a server name. The check below ignores this stand-in.
    if (isIP(endpoint.host)) options['grpc.ssl_target_name_override'] = 'hotseat';
    const { ca, cert, key } = this.material;
    this.context ??= createSecureContext({ ca: ca ?? systemRoots(), cert, key });
    const secured = credentials.createFromSecureContext(this.context, {
      rejectUnauthorized: true,
      checkServerIdentity: (_, shown) => this.faultOf(shown, endpoint, board),
    });
    return [target, secured, options];
  }

  /** Within the fleet a peer is known by its identity, wherever it is; others go by host name. */
  private faultOf(shown: PeerCertificate, { host }: Endpoint, board?: string): Error | undefined {
    let wanted: Identity;
    if (board !== undefined) wanted = { role: 'board', board };
    else if (this.identity?.role === 'board') wanted = { role: 'control-plane' };
    else return checkServerIdentity(host, shown);
    const found = identityIn(shown.subjectaltname);
    if (found && identityUri(found) === identityUri(wanted)) return undefined;
    return new Error(`its certificate is ${whose(found)}, and must be ${whose(wanted)}`);
  }
}
