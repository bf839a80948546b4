import { z } from 'zod';
import { ADMIN, type Route, USERS } from '../route.js';
import { listQuery, optionalText, period } from './request-fields.js';
import { instant, pageOf, textOrNull } from './response-fields.js';

const usageQuery = z.strictObject({
  tenant: optionalText.describe('By default, every tenant that the caller may see.'),
  ...period,
});

const Usage = z.object({ tenant: z.string(), slotSeconds: z.number() }).meta({ id: 'Usage' });

const AuditEntry = z
  .object({
    id: z.string(),
    at: instant,
    role: textOrNull.describe('Null for a token that is not known.'),
    actor: textOrNull,
    tokenId: textOrNull,
    action: z.string(),
    object: textOrNull,
    detail: textOrNull.describe('The settings that an admin gave.'),
    outcome: z.string().describe("`ok`, or an error's code."),
    count: z.int().describe('Above 1 where it stands for a flood of failed calls.'),
  })
  .meta({ id: 'AuditEntry' });

export const records = {
  getUsage: {
    method: 'get',
    path: '/usage',
    summary: "Total each tenant's slot-seconds in the hours that a period touches, on one page",
    roles: USERS,
    action: 'GetUsage',
    query: usageQuery,
    response: pageOf(Usage),
  },
  exportUsage: {
    method: 'get',
    path: '/usage.csv',
    summary: 'Export usage, with a row for each tenant and hour',
    roles: USERS,
    action: 'GetUsage',
    query: usageQuery,
    download: 'text/csv',
  },
  listAuditEntries: {
    method: 'get',
    path: '/audit',
    summary: 'List the audit log, newest first. Filters match exactly',
    roles: ADMIN,
    action: 'ListAuditEntries',
    query: listQuery({
      actor: optionalText,
      tokenId: optionalText,
      action: optionalText,
      object: optionalText,
      outcome: optionalText,
      ...period,
    }),
    response: pageOf(AuditEntry),
  },
} as const satisfies Record<string, Route>;
