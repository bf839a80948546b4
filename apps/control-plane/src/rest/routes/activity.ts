import { z } from 'zod';
import { type Route, USERS } from '../route.js';
import { SlotState } from './fleet.js';
import { jobEventFields, LIVE_JOB_STATES } from './jobs.js';
import { optionalText, period, queryNumber } from './request-fields.js';
import { instant, instantOrNull, textOrNull } from './response-fields.js';

const countsOf = <State extends string>(states: readonly State[]) =>
  z.object(Object.fromEntries(states.map((state) => [state, z.int()])) as Record<State, z.ZodInt>);

const Overview = z
  .object({
    boards: z
      .object({ total: z.int(), online: z.int(), offline: z.int(), cordoned: z.int() })
      .nullable()
      .describe('Null for a tenant.'),
    slots: countsOf(SlotState.options).nullable().describe('Null for a tenant.'),
    jobs: countsOf(LIVE_JOB_STATES).describe('Ended jobs are not counted.'),
  })
  .meta({ id: 'Overview' });

const Segment = z
  .object({
    board: z.string(),
    slot: z.string(),
    jobId: textOrNull,
    jobName: textOrNull,
    tenant: textOrNull,
    kind: z.enum(['load', 'restore', 'run', 'checkpoint', 'save', 'clear']),
    from: instant.describe('It may lie before the period.'),
    to: instantOrNull.describe('Null if it had not ended by the end of the period.'),
  })
  .meta({ id: 'Segment' });

const stop = z.object({ board: z.string(), slot: z.string(), at: instant });

const Timeline = z
  .object({
    from: instant,
    to: instant,
    truncated: z.boolean().describe('There was more than `limit`: the oldest is left out.'),
    segments: z.array(Segment),
    moves: z.array(z.object({ jobId: z.string(), from: stop, to: stop }).meta({ id: 'Move' })),
  })
  .meta({ id: 'Timeline' });

const LiveEvent = z
  .discriminatedUnion('type', [
    z.object({
      type: z.literal('job'),
      ...jobEventFields,
      jobName: textOrNull,
      tenant: z.string(),
    }),
    z
      .object({
        type: z.literal('fleet'),
        boards: z.array(z.string()).nullable().describe('Null if there are too many to name.'),
      })
      .describe('Slots of these boards have changed. For admins only.'),
    z
      .object({ type: z.literal('refetch') })
      .describe('Events may have been missed, so read again what you show. It is always first.'),
  ])
  .meta({ id: 'LiveEvent' });

export const activity = {
  getOverview: {
    method: 'get',
    path: '/overview',
    summary: 'Count boards, slots and unfinished jobs by state',
    roles: USERS,
    action: 'GetOverview',
    response: Overview,
  },
  getTimeline: {
    method: 'get',
    path: '/timeline',
    summary: 'Get what slots did in a period: by default, the last 15 minutes',
    roles: USERS,
    action: 'GetTimeline',
    query: z.strictObject({
      ...period,
      board: optionalText,
      pool: optionalText,
      limit: queryNumber(1, 5000)
        .default(2000)
        .describe('Operations. Each gives up to 2 segments.'),
    }),
    response: Timeline,
  },
  watchEvents: {
    method: 'get',
    path: '/events',
    summary: "Follow changes as server-sent events, each named for its data's type",
    roles: USERS,
    action: 'WatchEvents',
    response: LiveEvent,
    stream: true,
  },
} as const satisfies Record<string, Route>;
