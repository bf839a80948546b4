import { lfsr } from '#examples';
import { doubleRuns, leakedSlots, lostJobs, wrongResults } from './checks.js';
import { parseTrace, staysOf } from './rig/trace.js';

const params = { count: 100, seed: 7 };
const submission = { name: 'a', id: '1', params, results: lfsr.expected(params) };

describe('the check for lost jobs', () => {
  const job = { id: '1', name: 'a', state: 'succeeded', reason: null };

  test('passes a job that succeeded, and a session that was told of its rollback', () => {
    expect(lostJobs([submission], [job])).toEqual([]);
    expect(lostJobs([{ ...submission, results: undefined, rolledBack: true }], [job])).toEqual([]);
  });

  test.each([
    ['is gone', {}, []],
    ['is gone', {}, [{ ...job, id: '2' }]],
    ['became 2 jobs', {}, [job, { ...job, id: '2' }]],
    ['is suspended', {}, [{ ...job, state: 'suspended' }]],
    ['is failed', {}, [{ ...job, state: 'failed' }]],
    ['was never accepted', { id: undefined }, []],
    ['never heard', { results: undefined }, [job]],
  ])('says "%s"', (words, change, jobs) => {
    expect(lostJobs([{ ...submission, ...change }], jobs)).toEqual([
      expect.stringContaining(words),
    ]);
  });
});

describe('the check for wrong results', () => {
  test('passes the right result', () => expect(wrongResults([submission])).toEqual([]));

  test.each([
    ['one step too many', lfsr.expected({ ...params, count: 101 })],
    ['a missing register', { value: submission.results.value }],
    ['nothing', {}],
  ])('finds %s', (_, results) => {
    expect(wrongResults([{ ...submission, results }])).toHaveLength(1);
  });
});

describe('the check for double runs', () => {
  const load = (jobId, at) => ({ slot: 's', jobId, epoch: at, at });
  const ran = (from, to) => ({ slot: 's', from, to });
  const text = (lines) => lines.map((line) => `${JSON.stringify(line)}\n`).join('');
  const check = (a, b) =>
    doubleRuns(staysOf([...parseTrace('a', text(a)), ...parseTrace('b', text(b))]), ['j']);

  test('passes a move, though the old slot goes on with another job', () => {
    const first = [load('j', 1), ran(2, 10), load('k', 11), ran(12, 30)];
    expect(check(first, [load('j', 11), ran(12, 30)])).toEqual([]);
  });

  test('passes a late load whose clock never runs', () => {
    expect(check([load('j', 5)], [load('j', 1), ran(2, 30)])).toEqual([]);
  });

  test('finds clocks that overlap', () => {
    expect(check([load('j', 1), ran(2, 13)], [load('j', 11), ran(12, 30)])).toEqual([
      'j ran on b/s from 12, and on a/s to 13',
    ]);
  });

  test('finds an old copy that wakes after the new one has stopped', () => {
    const woken = [load('j', 1), ran(2, 10), ran(40, 41)];
    expect(check(woken, [load('j', 11), ran(12, 30)])).toHaveLength(1);
  });

  test('finds a trace without its clocks or its loads', () => {
    expect(check([load('j', 1)], [])).toEqual([expect.stringContaining('no clock ever ran')]);
    expect(check([], [])).toContain('j was never loaded');
    expect(check([ran(2, 3)], [])).toContainEqual(expect.stringContaining('before any load'));
  });
});

describe('the check for leaked slots', () => {
  const boards = (change) => [
    { name: 'a', slots: [{ name: 's', state: 'free', jobId: null, reservedFor: null, ...change }] },
  ];
  const idle = { offered: ['a/s'], boards: boards({}), pending: [], refilled: ['a/s'] };

  test('passes a free slot that takes a job', () => expect(leakedSlots(idle)).toEqual([]));

  test.each([
    ['is not listed', { boards: [] }],
    ['is clearing', { boards: boards({ state: 'clearing' }) }],
    ['still holds', { boards: boards({ jobId: 'j' }) }],
    ['still reserved', { boards: boards({ reservedFor: 'j' }) }],
    ['operation pending', { pending: ['a/s'] }],
    ['took no new job', { refilled: [] }],
  ])('says "%s"', (words, change) => {
    expect(leakedSlots({ ...idle, ...change })).toEqual([expect.stringContaining(words)]);
  });
});
