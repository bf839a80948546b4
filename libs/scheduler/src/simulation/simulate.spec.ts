import fc from 'fast-check';
import { Replay } from './replay.js';
import { reportOn } from './report.js';
import { simulate } from './simulate.js';

const job = (submit, duration, priority = 0, tenant = 'a') => ({
  ...{ submit, duration, priority, tenant },
  design: 'd',
});
const fleet = (changes = {}) => ({
  slots: 1,
  slotsPerBoard: 1,
  costs: { load: 0, save: 0, clear: 0 },
  minRunSeconds: 0,
  timeSliceSeconds: null,
  headroom: null,
  ...changes,
});
const COSTS = { load: 2, save: 1, clear: 0.5 };
const longest = (report, what) => report.byPriority.map((group) => group[what].max);
const replay = (trace, onPreempt, scenario, options = {}) =>
  reportOn(
    new Replay(trace, onPreempt, scenario, { spend() {}, ...options }).run(),
    scenario.slots,
  );

describe('a job of 100 s, and an urgent one of 10 s that comes at 30 s', () => {
  const trace = [job(30, 10, 9), job(0, 100)];
  const run = (changes = {}) => simulate(trace, fleet({ costs: COSTS, ...changes }));

  test('save: run 2-30, save -31, urgent 33-43, the other 72 s 45-117', () => {
    const { save } = run();
    expect(save).toMatchObject({ completed: 2, lostWorkSeconds: 0, makespanSeconds: 117 });
    expect(save).toMatchObject({ preemptionsByCause: { priority: 1 }, switchSeconds: 7 });
    expect(save.utilisation).toBeCloseTo(110 / 117, 5);
    expect(longest(save, 'waitSeconds')).toEqual([3, 2]);
    expect(longest(save, 'delaySeconds')).toEqual([3, 17]);
  });

  test('restart: run 2-30, clear -30.5, urgent 32.5-42.5, all again 44.5-144.5', () => {
    const { restart } = run();
    expect(restart).toMatchObject({ lostWorkSeconds: 28, preemptions: 1, makespanSeconds: 144.5 });
    expect(longest(restart, 'delaySeconds')).toEqual([2.5, 44.5]);
  });

  test('none: run 2-102, urgent 104-114', () => {
    const { none } = run();
    expect(none).toMatchObject({ lostWorkSeconds: 0, preemptions: 0, makespanSeconds: 114 });
    expect(longest(none, 'waitSeconds')).toEqual([74, 2]);
  });

  test('a minimum run of 50 s puts the save at 52, so the urgent job runs at 55', () => {
    expect(longest(run({ minRunSeconds: 50 }).save, 'waitSeconds')).toEqual([25, 2]);
  });
});

test('a port loads one slot at a time, and boards work side by side', () => {
  const trace = Array.from({ length: 4 }, () => job(0, 10));
  const waits = (slotsPerBoard) =>
    simulate(trace, fleet({ slots: 4, slotsPerBoard, costs: COSTS })).save.waitSeconds;
  expect(waits(4)).toMatchObject({ mean: 5, max: 8 });
  expect(waits(2)).toMatchObject({ mean: 3, max: 4 });
  expect(waits(1)).toMatchObject({ mean: 2, max: 2 });
});

test('without preemption one tenant still fills every slot', () => {
  const trace = Array.from({ length: 16 }, () => job(1_700_000_000, 10));
  const { none } = simulate(trace, fleet({ slots: 8 }));
  expect(none).toMatchObject({ completed: 16, makespanSeconds: 20, utilisation: 1 });
});

test('percentiles are by nearest rank', () => {
  const trace = Array.from({ length: 100 }, () => job(0, 1));
  const waitSeconds = { mean: 49.5, p50: 49, p90: 89, p95: 94, p99: 98, max: 99 };
  expect(simulate(trace, fleet()).none.waitSeconds).toEqual(waitSeconds);
});

test('slices of 10 s end two jobs of 25 s at 45 and 50', () => {
  const { save, none } = simulate([job(0, 25), job(0, 25)], fleet({ timeSliceSeconds: 10 }));
  expect(save.preemptionsByCause).toEqual({ 'time-slice': 4 });
  expect(save.delaySeconds).toMatchObject({ p50: 20, max: 25 });
  expect(none.delaySeconds).toMatchObject({ p50: 0, max: 25 });
});

test('headroom keeps a slot for the urgent job', () => {
  const trace = [job(0, 100), job(0, 100), job(50, 10, 9)];
  const { none } = simulate(trace, fleet({ slots: 2, headroom: { slots: 1, priority: 9 } }));
  expect(longest(none, 'waitSeconds')).toEqual([0, 100]);
});

test('jobs that can never run are counted, and the replay ends', () => {
  const scenario = fleet({ headroom: { slots: 1, priority: 9 } });
  const { save } = simulate([job(0, 5), job(1, 5, 9)], scenario);
  expect(save).toMatchObject({ completed: 1, unfinished: 1 });
});

test("rates of 1 and 1/2 give Jain's index 2.25 / 2.5", () => {
  const { none } = simulate([job(0, 10, 0, 'a'), job(0, 10, 0, 'b')], fleet());
  expect(none.byTenant.map(({ progressRate }) => progressRate).sort()).toEqual([0.5, 1]);
  expect(none.fairness).toBe(0.9);
});

test('a replay that would take too long is refused before it starts', () => {
  const scenario = fleet({ timeSliceSeconds: 0.001 });
  expect(() => simulate([job(0, 1e6), job(0, 1e6)], scenario)).toThrow(
    /2,000,000,000 time slices, and the limit is .* lengthen the time slice/,
  );
});

describe('M/M/1 with two priorities, each of load 0.3, and a mean duration of 1 s', () => {
  const { log, imul } = Math;
  let seed = 1;
  const random = () => (((seed = imul(seed, 1664525) + 1013904223) >>> 0) + 0.5) / 2 ** 32;
  let now = 0;
  const trace = Array.from({ length: 30_000 }, () =>
    job((now -= log(random()) / 0.6), -log(random()), random() < 0.5 ? 1 : 0),
  );

  // Mean delays from Cobham's formula, and from its preemptive-resume form.
  test.each([
    ['save', [0.3 / 0.7, 1 / (0.7 * 0.4) - 1]],
    ['never', [0.6 / 0.7, 0.6 / (0.7 * 0.4)]],
  ])('%s has the mean delays of the closed form', (onPreempt, expected) => {
    const { byPriority, utilisation } = replay(trace, onPreempt, fleet());
    const errors = expected.map((delay, at) => byPriority[at].delaySeconds.mean / delay - 1);
    for (const error of errors) expect(Math.abs(error)).toBeLessThan(0.08);
    expect(Math.abs(utilisation - 0.6)).toBeLessThan(0.015);
  });
});

describe('the shortcuts of a replay', () => {
  const jobs = fc
    .tuple(fc.nat(40), fc.nat(30), fc.nat(2), fc.constantFrom('a', 'b', 'c'), fc.nat(1))
    .map(([submit, duration, priority, tenant, design]) => ({
      ...job(submit, duration, priority, tenant),
      design: `d${design}`,
    }));
  const scenarios = fc.record({
    slots: fc.integer({ min: 2, max: 9 }),
    slotsPerBoard: fc.constantFrom(1, 3),
    costs: fc.constantFrom(COSTS, fleet().costs),
    minRunSeconds: fc.constantFrom(0, 3),
    timeSliceSeconds: fc.constantFrom(null, 7),
    headroom: fc.constantFrom(null, { slots: 1, priority: 2 }),
  });
  const policies = fc.constantFrom('save', 'restart', 'never');
  const traces = fc.array(jobs, { minLength: 1, maxLength: 60, size: 'max' });
  const check = (property) =>
    fc.assert(fc.property(traces, policies, scenarios, property), { seed: 7, numRuns: 200 });

  test('showing the planner only the head of each queue changes nothing', () => {
    check((trace, onPreempt, scenario) => {
      const report = replay(trace, onPreempt, scenario);
      expect(report).toEqual(replay(trace, onPreempt, scenario, { window: Infinity }));
      expect(report.completed).toBe(trace.length);
    });
  });

  // Among several tenants usage drifts, so there the very moment of a pass can tip a tie.
  test('for one tenant, planning after every event changes nothing', () => {
    check((mixed, onPreempt, scenario) => {
      const trace = mixed.map((each) => ({ ...each, tenant: 'a' }));
      const plain = replay(trace, onPreempt, scenario, { window: Infinity, eager: true });
      expect(replay(trace, onPreempt, scenario)).toEqual(plain);
    });
  });
});
