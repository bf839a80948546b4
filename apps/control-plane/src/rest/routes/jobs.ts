import { z } from 'zod';
import { MAX_STEPS } from '#jobfile';
import { type Route, TENANT, USERS } from '../route.js';
import { byId, count, listQuery, optionalText, queryList, text } from './request-fields.js';
import { instant, instantOrNull, pageOf, textOrNull } from './response-fields.js';

export const LIVE_JOB_STATES = ['queued', 'starting', 'running', 'saving', 'suspended'] as const;

const JobState = z
  .enum([...LIVE_JOB_STATES, 'succeeded', 'failed', 'cancelled'])
  .meta({ id: 'JobState' });
const onPreempt = z.enum(['save', 'restart', 'never']);

export const Job = z
  .object({
    id: z.string(),
    name: textOrNull,
    tenant: z.string(),
    design: textOrNull.describe('The name that the design was submitted under.'),
    designDigest: z.string(),
    priority: z.int().describe('Higher is more urgent.'),
    state: JobState,
    board: textOrNull.describe('Where it runs, or last ran.'),
    slot: textOrNull,
    reason: textOrNull.describe('Why it waits, or why it failed.'),
    unschedulable: z.boolean().describe('It cannot run on the fleet as it is, busy or not.'),
    held: z.boolean().describe('Suspended on request, until it is resumed.'),
    migrating: z.boolean(),
    session: z.boolean(),
    asleep: z.boolean().describe('An idle session, off the board until its next call.'),
    onPreempt,
    preemptions: z.int().describe('How often it has lost its slot before finishing.'),
    rollbacks: z.int().describe('How often it has lost work.'),
    cycles: z.number().describe('Clock cycles run, as of its last save or its end.'),
    runSeconds: z.number(),
    timeoutSeconds: z.number().describe('0 for no limit.'),
    results: z.record(z.string(), z.union([z.number(), z.string()])),
    submittedAt: instant,
    startedAt: instantOrNull,
    finishedAt: instantOrNull,
  })
  .meta({ id: 'Job' });

export const jobEventFields = {
  jobId: z.string(),
  sequence: z.int().describe('Counts from 1 within the job.'),
  kind: z.string().describe('Such as submitted, started, saved or resumed. Expect more kinds.'),
  state: JobState.describe("The job's state after the event."),
  board: textOrNull,
  slot: textOrNull,
  message: z.string(),
  at: instant,
};

const Operation = z
  .object({
    id: z.string(),
    kind: z.enum(['load', 'restore', 'save', 'checkpoint', 'clear']),
    state: z.enum(['pending', 'done', 'failed', 'superseded']),
    board: z.string(),
    slot: z.string(),
    failures: z.int(),
    error: textOrNull,
    phases: z
      .array(z.object({ name: z.string(), milliseconds: z.number() }))
      .describe('How long each part took on the agent, in order.'),
    createdAt: instant,
    finishedAt: instantOrNull,
  })
  .meta({ id: 'Operation' });

const word = z.uint32();
const step = z
  .strictObject({
    write: z.strictObject({ address: word, value: word }),
    read: z.strictObject({ address: word, name: text }),
    wait: z.strictObject({ address: word, mask: word.optional(), equals: word }),
    run: z.strictObject({ cycles: z.int().min(0) }),
    digest: z.strictObject({ name: text }),
  })
  .partial()
  .describe('Exactly one action.');

export const submissionFields = {
  name: optionalText.describe('A label for people.'),
  priority: count.default(0),
  priorityClass: optionalText.describe('The name of a priority, in place of the number.'),
  onPreempt: onPreempt.optional(),
  timeoutSeconds: count.default(0).describe('0 for no limit.'),
  checkpointSeconds: z.number().min(0).optional().describe('0 for no checkpoints.'),
  idempotencyKey: optionalText.describe('A repeat with the same key returns the first job.'),
};

const control = { method: 'post', roles: USERS, params: byId, response: Job } as const;

export const jobs = {
  listJobs: {
    method: 'get',
    path: '/jobs',
    summary: 'List jobs, newest first',
    roles: USERS,
    action: 'ListJobs',
    query: listQuery({
      state: queryList(JobState).optional(),
      tenant: optionalText,
      design: optionalText.describe('The name that the design was submitted under.'),
      board: optionalText.describe('Where the job runs, or last ran.'),
      search: optionalText.describe("Part of the job's name or id, or of its design's name."),
    }),
    response: pageOf(Job),
  },
  submitJob: {
    method: 'post',
    path: '/jobs',
    summary: 'Submit a job',
    roles: TENANT,
    action: 'SubmitJob',
    audited: (job) => ({ job }),
    body: z.strictObject({
      design: text.describe('A name or a digest.'),
      steps: z.array(step).max(MAX_STEPS),
      ...submissionFields,
    }),
    response: Job,
    status: 201,
  },
  getJob: { ...control, method: 'get', path: '/jobs/{id}', summary: 'Get a job', action: 'GetJob' },
  listJobEvents: {
    method: 'get',
    path: '/jobs/{id}/events',
    summary: "List a job's history, oldest first",
    roles: USERS,
    action: 'ListJobEvents',
    params: byId,
    query: listQuery({}),
    response: pageOf(z.object(jobEventFields).meta({ id: 'JobEvent' })),
  },
  listJobOperations: {
    method: 'get',
    path: '/jobs/{id}/operations',
    summary: "List a job's loads, saves and restores with their phases, oldest first",
    roles: USERS,
    action: 'ListJobOperations',
    params: byId,
    query: listQuery({}),
    response: pageOf(Operation),
  },
  suspendJob: {
    ...control,
    path: '/jobs/{id}/suspend',
    summary: 'Save a job, and keep it off the board until it is resumed',
    action: 'SuspendJob',
  },
  resumeJob: {
    ...control,
    path: '/jobs/{id}/resume',
    summary: 'Let a suspended job run again',
    action: 'ResumeJob',
  },
  migrateJob: {
    ...control,
    path: '/jobs/{id}/migrate',
    summary: 'Move a job to another slot: any, unless a board or a slot is named',
    action: 'MigrateJob',
    body: z.strictObject({ board: optionalText, slot: optionalText }),
  },
  cancelJob: {
    ...control,
    path: '/jobs/{id}/cancel',
    summary: 'Cancel a job',
    action: 'CancelJob',
  },
} as const satisfies Record<string, Route>;
