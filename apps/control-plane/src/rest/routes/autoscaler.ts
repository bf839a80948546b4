import { z } from 'zod';
import { ADMIN, type Route } from '../route.js';
import { byName, count, listQuery, optionalText, text } from './request-fields.js';
import { instant, instantOrNull, pageOf, textOrNull } from './response-fields.js';

const settings = {
  minBoards: count.describe('Counts only the boards that the autoscaler adds.'),
  maxBoards: count,
  headroomSlots: count.describe('Kept free for jobs of at least `headroomPriority`.'),
  headroomPriority: count,
  scaleUpAfterSeconds: z.number(),
  scaleDownAfterSeconds: z.number(),
  cooldownSeconds: z.number(),
  boardTimeoutSeconds: z.number(),
  dryRun: z.boolean().describe('Log the decisions, and change nothing.'),
};

const Pool = z
  .object({
    name: z.string(),
    settings: z.object({ provider: textOrNull, ...settings }),
    status: z.object({
      backlog: z.int().describe('Jobs that wait for capacity, and that this pool could run.'),
      longestWaitSeconds: z.number(),
      slots: z.int(),
      freeSlots: z.int(),
      onlineBoards: z.int(),
      managedBoards: z.array(z.object({ name: z.string(), state: z.string(), since: instant })),
      observedAt: instantOrNull,
    }),
  })
  .meta({ id: 'Pool' });

const Decision = z
  .object({
    id: z.string(),
    at: instant,
    pool: textOrNull.describe('Null for the whole fleet.'),
    action: z.string().describe('Such as add, drain, remove, preempt or wait. Expect more.'),
    board: textOrNull,
    reason: z.string(),
    dryRun: z.boolean(),
  })
  .meta({ id: 'Decision' });

const onPool = { path: '/pools/{name}', roles: ADMIN, params: byName } as const;

export const autoscaler = {
  listPools: {
    method: 'get',
    path: '/pools',
    summary: 'List the pools that have settings',
    roles: ADMIN,
    action: 'ListPools',
    query: listQuery({}),
    response: pageOf(Pool),
  },
  getPool: { ...onPool, method: 'get', summary: 'Get a pool', action: 'GetPool', response: Pool },
  setPool: {
    ...onPool,
    method: 'patch',
    summary: 'Create a pool, or change the settings that are given',
    action: 'SetPool',
    body: z.strictObject({
      settings: z.strictObject({ provider: text.nullable(), ...settings }).partial(),
    }),
    response: Pool,
  },
  deletePool: {
    ...onPool,
    method: 'delete',
    summary: "Forget a pool's settings",
    action: 'DeletePool',
  },
  listDecisions: {
    method: 'get',
    path: '/autoscaler/decisions',
    summary: "List the autoscaler's decisions, newest first",
    roles: ADMIN,
    action: 'ListDecisions',
    query: listQuery({ pool: optionalText }),
    response: pageOf(Decision),
  },
  freeSlots: {
    method: 'post',
    path: '/autoscaler/free-slots',
    summary: 'Preempt jobs below a priority until some slots are free, and hold those for a time',
    roles: ADMIN,
    action: 'FreeSlots',
    body: z.strictObject({
      slots: count.describe('Counting those that are free already. 0 ends the hold named by `id`.'),
      belowPriority: count.default(0),
      pool: optionalText,
      holdSeconds: z.number().optional().describe('Five minutes by default, and a day at most.'),
      id: optionalText.describe('A request with the same id replaces the hold.'),
      dryRun: z.boolean().default(false),
    }),
    response: z.object({
      id: z.string(),
      alreadyFree: z.int(),
      preempting: z.int(),
      shortfall: z.int(),
      heldUntil: instantOrNull,
    }),
  },
} as const satisfies Record<string, Route>;
