import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Identity } from '#protocol';

const AUTHORITY_DAYS = 3650;
const CERTIFICATE_DAYS = 365;

/** Each part needs a certificate of its own, so none may inherit one. */
export const NO_TLS = { HOTSEAT_TLS_CA: '', HOTSEAT_TLS_CERT: '', HOTSEAT_TLS_KEY: '' };

export interface Certificates {
  ca: string;
  /** Issues a new certificate. */
  settingsFor(identity: Identity): Promise<typeof NO_TLS>;
}

/** The authority in `folder`, which the first run makes. */
export async function certificatesIn(folder: string): Promise<Certificates> {
  const { createAuthority, issue } = await import('../certs/authority.js');
  const ca = path.join(folder, 'ca.crt');
  if (!existsSync(ca)) await createAuthority(folder, AUTHORITY_DAYS);
  return {
    ca,
    async settingsFor(identity) {
      const { cert, key } = await issue(folder, identity, CERTIFICATE_DAYS);
      return { HOTSEAT_TLS_CA: ca, HOTSEAT_TLS_CERT: cert, HOTSEAT_TLS_KEY: key };
    },
  };
}
