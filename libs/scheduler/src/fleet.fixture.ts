// Small builders for the planner's input. Unless a test says otherwise, it is an hour after
// everything began, there is one tenant without limits, and every job fits slots of signature A.
export const NOW = 3_600_000;

export const build = (signature, more = {}) => ({
  digest: `for-${signature}`,
  slotSignature: signature,
  stateClass: 'names',
  stateFrames: 10,
  frameCount: 100,
  ...more,
});

export const design = (...builds) => ({
  id: 'design',
  preemptible: true,
  builds: builds.map((one) => (typeof one === 'string' ? build(one) : one)),
});

export const tenant = (id, more = {}) => ({
  id,
  weight: 1,
  guaranteedSlots: 0,
  maxSlots: null,
  maxNeverSlots: 100,
  usage: 0,
  ...more,
});

export const job = (id, more = {}) => ({
  id,
  tenant: 'acme',
  priority: 0,
  design: design('A'),
  onPreempt: 'save',
  state: 'waiting',
  since: 0,
  held: false,
  asleep: false,
  activeAt: null,
  stateClass: null,
  migration: null,
  preemptions: 0,
  expiresAt: null,
  checkpointAt: null,
  ...more,
});

export const jobs = (owner, count, more = {}) =>
  Array.from({ length: count }, (_, n) => job(`${owner}${n}`, { tenant: owner, ...more }));

/** `id` is BOARD/NAME, or a board's name alone. */
export const slot = (id, more = {}) => ({
  id,
  board: id.split('/')[0],
  name: id.split('/')[1] ?? '0',
  pool: 'default',
  signature: 'A',
  readback: true,
  state: 'free',
  leaving: false,
  jobId: null,
  reservedFor: null,
  buildDigest: null,
  cordoned: false,
  drainBy: null,
  quarantinedUntil: null,
  ...more,
});

export const slots = (count) => Array.from({ length: count }, (_, n) => slot(`s${n}`));

/** A running job, and the slot `@ID` that it is in. */
export const running = (id, more = {}, place = {}) => [
  job(id, { state: 'running', stateClass: 'names', ...more }),
  slot(`@${id}`, { state: 'running', jobId: id, ...place }),
];

export const leaving = (id, more = {}, place = {}) =>
  running(id, { state: 'changing', ...more }, { state: 'changing', leaving: true, ...place });

export const allRunning = (waiting) =>
  waiting.map((one) => running(one.id, { ...one, state: 'running', stateClass: 'names' }));

/** Sorts jobs, slots, tenants, headroom and policy, given in any order and nesting. */
export function fleet(...parts) {
  const all = parts.flat(Infinity);
  const having = (key) => all.filter((part) => key in part);
  const tenants = having('weight');
  for (const id of new Set(having('design').map((one) => one.tenant))) {
    if (!tenants.some((one) => one.id === id)) tenants.push(tenant(id));
  }
  return {
    policy: {
      minRunMs: 1000,
      timeSliceMs: null,
      idleSessionMs: null,
      ...having('policy')[0]?.policy,
    },
    tenants,
    slots: having('signature'),
    jobs: having('design'),
    headroom: having('headroom').map(({ headroom }) => ({ pool: null, ...headroom })),
  };
}
