import { autoscale } from './autoscale.js';
import { design, fleet, job, jobs, NOW, running, slot, tenant } from './fleet.fixture.js';
import { plan } from './plan.js';

/** Its boards have two slots of signature A. */
const pool = (more = {}) => ({
  name: 'default',
  ...{ minBoards: 0, maxBoards: 4, headroomSlots: 0, headroomPriority: 50, dryRun: false },
  ...{ scaleUpAfterMs: 10_000, scaleDownAfterMs: 60_000, cooldownMs: 30_000 },
  ...{ boardTimeoutMs: 120_000, scaledAt: null, failures: 0, failedAt: null, boards: [] },
  template: { signatures: ['A', 'A'], readback: true },
  ...more,
});
const board = (name, state = 'ready', more = {}) => ({
  ...{ name, state, since: NOW - 1000, offlineSince: null, unneededSince: null, abandoned: false },
  ...more,
});
const unneeded = (name) => board(name, 'ready', { unneededSince: 0 });
const having = (...boards) => ({ boards });
const idle = (name, more = {}) => [slot(`${name}/0`, more), slot(`${name}/1`, more)];
const on = (name, id, more = {}, place = {}) => running(id, more, { board: name, ...place });
const DRAINING = { cordoned: true, drainBy: 2 * NOW };
const OFFLINE = { state: 'offline' };
const urgent = { priority: 50 };

function decide(pools, ...parts) {
  const headroom = pools
    .filter(({ headroomSlots, dryRun }) => headroomSlots > 0 && !dryRun)
    .map((one) => ({
      headroom: { pool: one.name, slots: one.headroomSlots, priority: one.headroomPriority },
    }));
  const seen = fleet(parts, headroom);
  return autoscale(pools, { fleet: seen, plan: plan(seen, NOW), now: NOW });
}
const brief = ({ steps }) =>
  steps.map((step) => `${step.kind} ${step.count ?? step.board ?? ''}`.trim()).join(', ');
const table = (rows) =>
  test.each(rows)('%s', (_, settings, parts, expected, reason = /./) => {
    const [decided] = decide([pool(settings)], parts);
    expect(brief(decided)).toBe(expected);
    if (expected) expect(decided.steps.at(-1).reason).toMatch(reason);
  });

// prettier-ignore
describe('growing', () => table([
  ['does nothing without a backlog', {}, [], ''],
  ['grows from zero, by as many boards as the backlog fills', {}, jobs('a', 5), 'add 3', /5 jobs waiting, the longest for 3600 s/],
  ['ignores jobs that are about to start', {}, [idle('x'), jobs('a', 2)], ''],
  ['lets a job wait a little first', {}, job('j', { since: NOW - 9000 }), ''],
  ['counts the boards that are on their way', having(board('m', 'starting'), board('n', 'adding')), jobs('a', 5), 'add 1'],
  ['stops at the maximum', { maxBoards: 2 }, jobs('a', 9), 'add 2'],
  ['says so when it is at the maximum', { maxBoards: 1, ...having(board('m', 'starting')) }, jobs('a', 9), 'wait', /maximum is 1/],
  ['counts a board that is being removed against the maximum', { maxBoards: 1, ...having(board('m', 'removing')) }, job('j'), 'wait'],
  ['adds nothing for a design that its boards cannot run', {}, job('j', { design: design('B') }), ''],
  ['adds nothing for a state that its boards cannot take', {}, job('j', { stateClass: 'other' }), ''],
  ['adds nothing that could not save the job', { template: { signatures: ['A'], readback: false } }, job('j'), ''],
  ['counts only the slots that fit', { template: { signatures: ['A', 'B'], readback: true } }, jobs('a', 3), 'add 3'],
  ['tries one board of a kind that it does not know', { template: null }, jobs('a', 9), 'add 1'],
  ['adds nothing for a held job', {}, job('j', { held: true }), ''],
  ["adds no more than a tenant's limit can use", {}, [tenant('a', { maxSlots: 3 }), on('x', 'r', { tenant: 'a' }), jobs('a', 9)], 'add 1'],
  ['waits out the cooldown', { scaledAt: NOW - 29_000 }, job('j'), 'wait', /cooldown of 30 s/],
  ['grows once the cooldown has passed', { scaledAt: NOW - 30_000 }, job('j'), 'add 1'],
  ['reaches its minimum, cooldown or not', { minBoards: 2, scaledAt: NOW }, [], 'add 2', /minimum is 2/],
  ['backs off after failures, even below its minimum', { minBoards: 1, failures: 3, failedAt: NOW - 19_000 }, [], 'wait', /20 s/],
  ['tries again after the back-off', { minBoards: 1, failures: 3, failedAt: NOW - 20_000 }, [], 'add 1'],
]));

// prettier-ignore
describe('headroom', () => table([
  ['is made by preemption first', { headroomSlots: 1 }, on('x', 'low'), 'preempt', /below priority 50 yield, to keep 1 slot/],
  ['then calls for a board for the victim', { headroomSlots: 1 }, [slot('x/0'), job('low')], 'preempt, add 1'],
  ['calls for a board when urgent jobs have used it', { headroomSlots: 1 }, on('x', 'high', urgent), 'add 1', /lacks 1 slot/],
  ['calls for a board when no job will yield', { headroomSlots: 1 }, on('x', 'low', { onPreempt: 'never' }), 'add 1'],
  ['is quiet while it costs nobody anything', { headroomSlots: 1 }, idle('x'), ''],
  ['is reported in a dry run', { headroomSlots: 1, dryRun: true }, on('x', 'low'), 'preempt'],
]));

// prettier-ignore
describe('shrinking', () => table([
  ['drains a board that has been idle for long enough', having(unneeded('m')), idle('m'), 'drain m', /idle/],
  ['keeps one that has only just become idle', having(board('m')), idle('m'), ''],
  ['never drains a board that it did not add', { maxBoards: 0 }, idle('x'), ''],
  ['keeps the minimum', { minBoards: 1, ...having(unneeded('m'), unneeded('n')) }, [idle('m'), idle('n')], 'drain m'],
  ['keeps the headroom', { headroomSlots: 1, ...having(unneeded('m'), unneeded('n')) }, [idle('m'), idle('n')], 'drain m'],
  ["keeps slots that an outsider holds", having(unneeded('m')), [idle('m'), { headroom: { slots: 1, priority: 9 } }], ''],
  ['waits out the cooldown', { scaledAt: NOW - 1, ...having(unneeded('m')) }, idle('m'), 'wait', /cooldown/],
  ['moves jobs to boards that have room', having(unneeded('m')), [on('m', 'j'), idle('x')], 'drain m', /room for its 1 job/],
  ['keeps a board whose job has nowhere to go', having(unneeded('m')), [on('m', 'j'), idle('x', { signature: 'B' })], ''],
  ['keeps a board whose job would lose work', having(unneeded('m')), [on('m', 'j', { onPreempt: 'restart' }), idle('x')], ''],
  ['keeps the board that the jobs move to', having(unneeded('m'), unneeded('n')), [on('m', 'i'), slot('m/1'), on('n', 'j'), slot('n/1')], 'drain m'],
  ['leaves a board that an operator cordoned', having(unneeded('m')), idle('m', { cordoned: true }), ''],
  ['drains the emptiest when the maximum is lowered', { maxBoards: 1, scaledAt: NOW, ...having(board('m'), board('n')) }, [on('m', 'j'), idle('n')], 'drain n', /maximum is 1/],
]));

// prettier-ignore
describe("a board's life", () => table([
  ['is ready once it is online', having(board('m', 'starting')), idle('m'), 'ready m'],
  ['is given time to come online', having(board('m', 'starting')), [], ''],
  ['is given up if it never does', having(board('m', 'starting', { since: 0 })), [], 'give-up m', /within 120 s/],
  ['is given time to come back', having(board('m', 'ready', { since: 0, offlineSince: NOW - 1000 })), idle('m', OFFLINE), ''],
  ['is given up if it stays offline', having(board('m', 'ready', { offlineSince: 0 })), idle('m', OFFLINE), 'give-up m'],
  ['is given up at once if it cannot come back', having(board('m', 'ready', { abandoned: true })), idle('m', OFFLINE), 'give-up m'],
  ['is removed once it is drained', having(board('m', 'draining')), idle('m', DRAINING), 'remove m'],
  ['is not removed while it could still take a job', having(board('m', 'draining')), idle('m'), ''],
  ['is not removed with a job on it', { maxBoards: 0, ...having(board('m', 'draining', { since: 0 })) }, on('m', 'j', { onPreempt: 'never' }, DRAINING), ''],
  ['is kept if its drain takes too long', having(board('m', 'draining', { since: 0 })), on('m', 'j', { onPreempt: 'never' }, DRAINING), 'keep m'],
  ['is kept, not replaced, if jobs are waiting', having(board('m', 'draining')), [idle('m', DRAINING), job('j')], 'keep m', /waiting/],
]));

describe('several pools', () => {
  const grown = (first) => decide([pool(first), pool({ name: 'cloud' })], jobs('a', 5)).map(brief);

  test('only the first grows for a job that both could run', () =>
    expect(grown({})).toEqual(['add 3', '']));
  test('what does not fit in the first overflows to the next', () =>
    expect(grown({ maxBoards: 1 })).toEqual(['add 1', 'add 2']));
  test('a dry run, or a failing provider, holds no other pool back', () => {
    expect(grown({ dryRun: true })).toEqual(['add 3', 'add 3']);
    expect(grown({ failures: 1, failedAt: NOW })).toEqual(['wait', 'add 3']);
  });
});

test('reports the load, and times how long each board has been unneeded or offline', () => {
  const boards = [board('m'), unneeded('n'), board('o')];
  const [{ load, watches }] = decide(
    [pool({ boards })],
    [idle('m', { signature: 'B' }), on('n', 'r'), idle('o', OFFLINE), job('j', { since: 7 })],
  );
  expect(load).toEqual({ backlog: 1, waitingSince: 7, slots: 3, freeSlots: 2, onlineBoards: 2 });
  expect(watches).toEqual([
    { name: 'm', offlineSince: null, unneededSince: NOW },
    { name: 'n', offlineSince: null, unneededSince: null },
    { name: 'o', offlineSince: NOW, unneededSince: null },
  ]);
});
