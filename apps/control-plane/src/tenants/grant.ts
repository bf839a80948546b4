import { HotseatError } from '#errors';
import type { Database } from '../database/database.js';
import type { Caller, Identity } from './caller.js';

/** What a token stands for, as it was last read. */
export interface Grant extends Identity {
  hash: string;
  caller: Caller;
  revokedAt: Date | null;
  lastUsedAt: Date | null;
  /** Its tenant's limit. */
  callsPerSecond: number | null;
}

type Row = Omit<Grant, 'caller'> & { tenantId: string };

function callerOf({ role, tenantId, holder }: Row): Caller {
  if (role === 'tenant') return { role, tenantId };
  return role === 'agent' ? { role, board: holder } : { role };
}

export async function readGrants(database: Database, hashes: string[]): Promise<Grant[]> {
  const rows = await database.query<Row>(
    `SELECT k.hash, k.id AS "tokenId", k.role, k."tenantId", k.label, k."expiresAt", k."revokedAt",
       k."lastUsedAt", coalesce(t.name, k.board, '') AS holder, t."callsPerSecond"
     FROM tokens k LEFT JOIN tenants t ON t.id = k."tenantId" WHERE k.hash = ANY($1)`,
    [hashes],
  );
  return rows.map((row) => ({ ...row, caller: callerOf(row) }));
}

export const settingsGrant = (hash: string): Grant => ({
  hash,
  caller: { role: 'admin' },
  role: 'admin',
  holder: '',
  tokenId: '',
  label: 'HOTSEAT_ADMIN_TOKEN',
  expiresAt: null,
  revokedAt: null,
  lastUsedAt: null,
  callsPerSecond: null,
});

export const unknownToken = (): HotseatError =>
  new HotseatError('unauthenticated', 'the token is not valid here. Check HOTSEAT_TOKEN.');

/** Why a token no longer serves, if it does not. */
export function endOf(token: Pick<Grant, 'revokedAt' | 'expiresAt'>): HotseatError | undefined {
  const ended = (how: string, at: Date) =>
    new HotseatError(
      'unauthenticated',
      `the token ${how} at ${at.toISOString()}. An admin makes another with "hotseat token create".`,
    );
  const { revokedAt, expiresAt } = token;
  if (revokedAt) return ended('was revoked', revokedAt);
  return expiresAt && expiresAt.getTime() <= Date.now() ? ended('expired', expiresAt) : undefined;
}
