import { HotseatError } from '#errors';
import type { wire } from '#protocol/client';
import { present, requirePriority } from './connection.js';

export interface TenantLimits {
  /** Its jobs may use priorities from 0 to this. */
  maxPriority: number;
  /** Its part of a contended fleet, against other tenants' weights. */
  weight: number;
  /** Slots that it can always reclaim. Beyond them it borrows. */
  guaranteedSlots: number;
  /** Null for no limit. */
  maxSlots: number | null;
  /** The most slots that its jobs that are never preempted may hold. */
  maxNeverSlots: number;
  /** Jobs that have not ended. */
  maxQueuedJobs: number;
  maxUploadBytes: number;
  /** Builds and snapshots together. */
  maxStorageBytes: number;
  /** On each replica of the control plane. */
  callsPerSecond: number;
}

/** Null stands for a limit's default. */
export type LimitChanges = { [Name in keyof TenantLimits]?: number | null };

export interface Tenant extends TenantLimits {
  name: string;
  createdAt: Date;
  /** What it holds now. */
  use: { slots: number; unfinishedJobs: number; storedBytes: number };
}

export type Role = 'tenant' | 'admin' | 'agent';

export interface Identity {
  role: Role;
  /** The tenant's or the board's name. Null for an admin. */
  holder: string | null;
  /** Null for the token in `HOTSEAT_ADMIN_TOKEN`. */
  tokenId: string | null;
  label: string;
  expiresAt: Date | null;
}

export interface TokenInfo extends Omit<Identity, 'tokenId'> {
  id: string;
  createdAt: Date;
  revokedAt: Date | null;
  /** To the minute. */
  lastUsedAt: Date | null;
}

export interface PriorityClass {
  name: string;
  priority: number;
}

export interface TenantUsage {
  tenant: string;
  slotSeconds: number;
}

/** From one time up to, but not including, another. Either end may be open. */
export interface Period {
  from?: Date;
  to?: Date;
}

export interface AuditEntry {
  id: string;
  at: Date;
  /** These three are null for a token that is not known. */
  role: Role | null;
  /** The tenant's or the board's name, or `admin`. */
  actor: string | null;
  tokenId: string | null;
  /** The method's name, such as `SubmitJob`. */
  action: string;
  /** The id or the name of what was acted on. */
  object: string | null;
  /** The settings that an admin gave. */
  detail: string | null;
  /** `ok`, or an error's code. */
  outcome: string;
  /** Above 1 where it stands for a flood of failed calls. */
  count: number;
}

export type AuditFilter = Period &
  Partial<Record<'actor' | 'tokenId' | 'action' | 'object' | 'outcome', string>>;

const COUNTS = ['maxPriority', 'guaranteedSlots', 'maxSlots', 'maxNeverSlots', 'maxQueuedJobs'];
const AMOUNTS = ['weight', 'maxUploadBytes', 'maxStorageBytes', 'callsPerSecond'];

/** Refuses what the wire cannot carry, which would be dropped or rounded. The server does the rest. */
export function limitsToWire(changes: LimitChanges) {
  const set: Record<string, number> = {};
  const unset: string[] = [];
  for (const [name, value] of Object.entries<unknown>(changes)) {
    if (!COUNTS.includes(name) && !AMOUNTS.includes(name)) {
      const known = [...COUNTS, ...AMOUNTS].join(', ');
      throw new HotseatError('invalid-input', `${name} is not one of the limits: ${known}.`);
    }
    if (value === null) unset.push(name);
    else if (typeof value === 'number') set[name] = value;
    else if (value !== undefined) {
      throw new HotseatError('invalid-input', `${name} must be a number, or null for its default.`);
    }
    if (COUNTS.includes(name)) requirePriority(name, set[name]);
  }
  const { maxPriority, ...quota } = set;
  return { maxPriority, quota, unset };
}

export function periodToWire({ from, to }: Period): Period {
  for (const [field, time] of Object.entries({ from, to })) {
    if (!Number.isNaN(time?.getTime())) continue;
    throw new HotseatError('invalid-input', `${field} is not a valid date.`);
  }
  return { from, to };
}

export function tenantOf(response: { tenant?: wire.Tenant }): Tenant {
  const { name, maxPriority, createdAt, use, ...rest } = present(response.tenant);
  const quota = present(rest.quota) as Required<wire.TenantQuota>;
  return {
    name,
    maxPriority,
    ...(quota as Omit<TenantLimits, 'maxPriority'>),
    maxSlots: rest.quota?.maxSlots ?? null,
    createdAt: present(createdAt),
    use: present(use),
  };
}

export function tokenInfoOf(response: { info?: wire.TokenInfo }): TokenInfo {
  const info = present(response.info);
  return {
    ...info,
    role: info.role as Role,
    holder: info.holder || null,
    createdAt: present(info.createdAt),
    expiresAt: info.expiresAt ?? null,
    revokedAt: info.revokedAt ?? null,
    lastUsedAt: info.lastUsedAt ?? null,
  };
}

export const identityOf = (identity: wire.GetIdentityResponse): Identity => ({
  ...identity,
  role: identity.role as Role,
  holder: identity.holder || null,
  tokenId: identity.tokenId || null,
  expiresAt: identity.expiresAt ?? null,
});

export const auditEntryOf = (entry: wire.AuditEntry): AuditEntry => ({
  ...entry,
  at: present(entry.at),
  role: (entry.role || null) as Role | null,
  actor: entry.actor || null,
  tokenId: entry.tokenId || null,
  object: entry.object || null,
  detail: entry.detail || null,
});
