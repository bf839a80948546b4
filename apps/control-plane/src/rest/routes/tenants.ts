import { z } from 'zod';
import { ADMIN, type Route, USERS } from '../route.js';
import { byId, byName, count, listQuery, optionalText, queryFlag, text } from './request-fields.js';
import { instant, instantOrNull, pageOf, textOrNull } from './response-fields.js';

const role = z.enum(['admin', 'tenant', 'agent']);

const Quota = z
  .object({
    weight: z.number().describe("Its part of a contended fleet, against other tenants' weights."),
    guaranteedSlots: z.int().describe('Slots that it can always reclaim.'),
    maxSlots: z.int().nullable().describe('Null for no limit.'),
    maxNeverSlots: z.int().describe('Slots that its jobs that are never preempted may hold.'),
    maxQueuedJobs: z.int().describe('Jobs that have not ended.'),
    maxUploadBytes: z.number(),
    maxStorageBytes: z.number(),
    callsPerSecond: z.number().describe('On each replica.'),
  })
  .meta({ id: 'Quota' });

const Tenant = z
  .object({
    name: z.string(),
    maxPriority: z.int(),
    quota: Quota,
    use: z.object({ slots: z.int(), unfinishedJobs: z.int(), storedBytes: z.number() }),
    createdAt: instant,
  })
  .meta({ id: 'Tenant' });

const limit = z.number().nullish();
const limits = {
  maxPriority: limit,
  quota: z
    .strictObject({
      weight: limit,
      guaranteedSlots: limit,
      maxSlots: limit,
      maxNeverSlots: limit,
      maxQueuedJobs: limit,
      maxUploadBytes: limit,
      maxStorageBytes: limit,
      callsPerSecond: limit,
    })
    .optional(),
};

const secret = z.string().describe('Shown only now: the control plane keeps its hash.');
const holder = "The tenant's or the board's name. An admin's token has none.";

const Token = z
  .object({
    id: z.string(),
    role,
    holder: textOrNull.describe(holder),
    label: textOrNull,
    createdAt: instant,
    expiresAt: instantOrNull,
    revokedAt: instantOrNull,
    lastUsedAt: instantOrNull.describe('To the minute.'),
  })
  .meta({ id: 'Token' });

const Identity = z
  .object({
    role,
    holder: textOrNull.describe(holder),
    tokenId: textOrNull.describe('Null for the token in HOTSEAT_ADMIN_TOKEN.'),
    label: textOrNull,
    expiresAt: instantOrNull,
  })
  .meta({ id: 'Identity' });

const PriorityClass = z
  .object({ name: z.string(), priority: z.int() })
  .meta({ id: 'PriorityClass' });

export const tenants = {
  listTenants: {
    method: 'get',
    path: '/tenants',
    summary: 'List tenants, with quota against use',
    roles: ADMIN,
    action: 'ListTenants',
    query: listQuery({}),
    response: pageOf(Tenant),
  },
  createTenant: {
    method: 'post',
    path: '/tenants',
    summary: 'Create a tenant and its first token',
    roles: ADMIN,
    action: 'CreateTenant',
    body: z.strictObject({ name: text, ...limits }),
    response: z.object({ tenant: Tenant, token: secret }),
    status: 201,
  },
  getTenant: {
    method: 'get',
    path: '/tenants/{name}',
    summary: 'Get a tenant. A tenant may get itself',
    roles: USERS,
    action: 'GetTenant',
    params: byName,
    response: Tenant,
  },
  updateTenant: {
    method: 'patch',
    path: '/tenants/{name}',
    summary: 'Change the limits that are given. Null returns one to its default',
    roles: ADMIN,
    action: 'UpdateTenant',
    params: byName,
    body: z.strictObject(limits),
    response: Tenant,
  },
  listPriorityClasses: {
    method: 'get',
    path: '/priority-classes',
    summary: 'List the names of priorities',
    roles: USERS,
    action: 'ListPriorityClasses',
    query: listQuery({}),
    response: pageOf(PriorityClass),
  },
  setPriorityClass: {
    method: 'put',
    path: '/priority-classes/{name}',
    summary: 'Name a priority. Jobs that were already submitted keep theirs',
    roles: ADMIN,
    action: 'SetPriorityClass',
    params: byName,
    body: z.strictObject({ priority: count }),
    response: PriorityClass,
  },
  deletePriorityClass: {
    method: 'delete',
    path: '/priority-classes/{name}',
    summary: 'Delete a priority class',
    roles: ADMIN,
    action: 'DeletePriorityClass',
    params: byName,
  },
} as const satisfies Record<string, Route>;

export const tokens = {
  getIdentity: {
    method: 'get',
    path: '/identity',
    summary: 'Say whose the token is',
    roles: ['admin', 'tenant', 'agent'],
    action: 'GetIdentity',
    response: Identity,
  },
  listTokens: {
    method: 'get',
    path: '/tokens',
    summary: 'List tokens, oldest first',
    roles: ADMIN,
    action: 'ListTokens',
    query: listQuery({
      role: role.optional(),
      holder: optionalText,
      includeEnded: queryFlag.default(false).describe('Expired and revoked tokens too.'),
    }),
    response: pageOf(Token),
  },
  createToken: {
    method: 'post',
    path: '/tokens',
    summary: 'Issue a token',
    roles: ADMIN,
    action: 'CreateToken',
    audited: (answer) => answer,
    body: z.strictObject({
      role,
      holder: optionalText.describe(holder),
      label: optionalText,
      lifetimeSeconds: z.number().optional().describe('By default it does not expire.'),
    }),
    response: z.object({ info: Token, token: secret }),
    status: 201,
  },
  revokeToken: {
    method: 'delete',
    path: '/tokens/{id}',
    summary: 'Revoke a token. Its open calls end too',
    roles: ADMIN,
    action: 'RevokeToken',
    params: byId,
    response: Token,
  },
} as const satisfies Record<string, Route>;
