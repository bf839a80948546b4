import { plan } from './index.js';

const build = (signature, stateClass = 'names') => ({
  digest: `for-${signature}`,
  slotSignature: signature,
  stateClass,
});
const job = (id, priority, more = {}) => ({
  id,
  priority,
  design: { preemptible: true, builds: [build('A')] },
  state: 'waiting',
  held: false,
  stateClass: null,
  migration: null,
  ...more,
});
const running = (id, priority, more = {}) => job(id, priority, { state: 'running', ...more });
const slot = (id, jobId = null, more = {}) => ({
  id,
  board: id.split('/')[0],
  name: id.split('/')[1],
  signature: 'A',
  readback: true,
  state: jobId ? 'running' : 'free',
  jobId,
  reservedFor: null,
  ...more,
});

test('the only free slot goes to the most urgent job, and the other is told why it waits', () => {
  const { actions, reasons } = plan({ slots: [slot('a/0')], jobs: [job('low', 1), job('hi', 9)] });
  expect(actions).toEqual([{ kind: 'start', job: 'hi', slot: 'a/0', build: 'for-A' }]);
  expect(reasons.get('low')).toMatch(/taken/);
});

test('an urgent job preempts the least urgent one, and never an equal', () => {
  const slots = [slot('a/0', 'mid'), slot('a/1', 'low')];
  const jobs = [running('mid', 5), running('low', 1), job('x', 5), job('y', 5)];
  expect(plan({ slots, jobs }).actions).toMatchObject([{ kind: 'preempt', victim: 'low' }]);
});

test('a design with buried state is not a victim', () => {
  const design = { preemptible: false, builds: [build('A')] };
  const jobs = [running('dsp', 0, { design }), job('hi', 9)];
  expect(plan({ slots: [slot('a/0', 'dsp')], jobs }).actions).toEqual([]);
});

test('a snapshot goes only to a build with the same state class', () => {
  const design = { preemptible: true, builds: [build('A', 'one'), build('B', 'two')] };
  const slots = [slot('a/0'), slot('a/1', null, { signature: 'B' })];
  const jobs = [job('saved', 0, { design, stateClass: 'two' })];
  expect(plan({ slots, jobs }).actions).toMatchObject([{ slot: 'a/1', build: 'for-B' }]);
});

test('a freed slot waits for the job that it was reserved for', () => {
  const slots = [slot('a/0', null, { reservedFor: 'hi' })];
  const jobs = [job('higher', 99), job('hi', 9)];
  expect(plan({ slots, jobs }).actions).toMatchObject([{ kind: 'start', job: 'hi' }]);
});

test('a migration reserves its destination before the job is saved', () => {
  const migration = { from: 'a/0', board: 'b', slot: null };
  const slots = [slot('a/0', 'j'), slot('a/1'), slot('b/0')];
  expect(plan({ slots, jobs: [running('j', 0, { migration })] }).actions).toMatchObject([
    { kind: 'reserve', slot: 'b/0' },
    { kind: 'vacate', slot: 'a/0' },
  ]);
});
