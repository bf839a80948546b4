import { ServerCredentials } from '@grpc/grpc-js';
import { HotseatError } from '#errors';
import { AgentServiceDefinition } from '../generated/hotseat/v1/agent.js';
import { FleetServiceDefinition } from '../generated/hotseat/v1/fleet.js';
import { whose, type Identity } from './identity.js';
import type { TlsOptions } from './material.js';

type Role = Identity['role'];

/** The services that take mutual TLS whenever there is TLS, and who is at each end. */
export const MUTUAL: Partial<Record<string, { server: Role; caller: Role }>> = {
  [AgentServiceDefinition.fullName]: { server: 'board', caller: 'control-plane' },
  [FleetServiceDefinition.fullName]: { server: 'control-plane', caller: 'board' },
};

/**
 * grpc-js's own credentials demand a client certificate of everyone or ask no one. The control
 * plane must ask without demanding, so that tenants and agents can share a port.
 */
export class ListenerCredentials extends ServerCredentials {
  constructor(tls: Required<TlsOptions>, demandCertificate: boolean) {
    super({ requestCert: true, rejectUnauthorized: demandCertificate }, tls);
  }

  _equals(other: ServerCredentials): boolean {
    return other === this;
  }
}

export function requireCaller(peer: Identity | undefined, role: Role): void {
  if (peer?.role === role) return;
  const wanted = role === 'board' ? "a board's" : "the control plane's";
  const shown = peer ? whose(peer) : "none from the server's authority";
  throw new HotseatError(
    'unauthenticated',
    `this call needs ${wanted} certificate, and came with ${shown}. Check HOTSEAT_TLS_CERT.`,
  );
}
