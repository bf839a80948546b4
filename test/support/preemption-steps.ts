// Brings a preemption to a halt at each of its steps in docs/architecture.md, on a rig of one slot.
import { wire } from '#protocol';
import { firstMessage } from '../../chaos/rig/tap.js';
import { expectRight, submit, until } from './rig.js';

const SLOT = `
  SELECT slots.state, slots."jobId", "reservedFor", kind AS operation,
    (SELECT count(*)::int FROM snapshots WHERE "jobId" = $1) AS snapshots
  FROM slots JOIN operations ON operations.id = "operationId" AND operations.state = 'pending'`;

const save = ({ method }) => method === 'Save';
const loadOf = (job) => (order) => order.method === 'Load' && order.jobId === job.id;

const saving = ({ victim, urgent }) => ({
  slot: { state: 'saving', jobId: victim.id, reservedFor: urgent.id, operation: 'save' },
  snapshots: 0,
});
const loading = (job, operation) => ({
  slot: { state: 'loading', jobId: job.id, reservedFor: null, operation },
  snapshots: 1,
});

/**
 * `hold` says what the tap keeps back. `ledger` is what Postgres must say at that moment, and
 * `delivered` what the agent must have been sent.
 */
export const STEPS = [
  {
    title: '1, with the save recorded but not yet taken from the queue',
    ledger: saving,
    delivered: ['Load'],
  },
  {
    title: '2, with the save on its way to the agent',
    hold: () => ['request', save],
    ledger: saving,
    delivered: ['Load'],
  },
  {
    title: '3, with the snapshot read but not yet stored',
    hold: () => ['reply', save],
    ledger: saving,
    delivered: ['Load', 'Save'],
  },
  {
    title: '4, with the snapshot durable and the slot not yet overwritten',
    hold: ({ urgent }) => ['request', loadOf(urgent)],
    ledger: ({ urgent }) => loading(urgent, 'load'),
    delivered: ['Load', 'Save'],
  },
  {
    title: '5, with the urgent job loaded but not yet recorded',
    hold: ({ urgent }) => ['reply', loadOf(urgent)],
    ledger: ({ urgent }) => loading(urgent, 'load'),
    delivered: ['Load', 'Save', 'Load'],
  },
  {
    title: '5, with the victim restored but not yet recorded',
    hold: () => ['reply', (order) => order.restoring],
    ledger: ({ victim }) => loading(victim, 'restore'),
    delivered: ['Load', 'Save', 'Load', 'Load'],
  },
];

/** Halts a preemption at `step`, calls `kill` there and then `revive`, and checks both results. */
export async function preemptThrough(rig, client, step, { kill, revive }) {
  const [{ tap }] = rig.boards;
  const [{ redisLink }] = rig.replicas;
  // The victim's clock does not start until its preemptor waits, so it cannot finish first.
  const firstLoad = tap.hold('request', ({ method }) => method === 'Load');
  const victim = await submit(client, 1.2);
  await firstLoad.caught;
  const urgent = await submit(client, 0.3, { priority: 10 });
  const hold = step.hold && tap.hold(...step.hold({ victim, urgent }));
  if (!hold) redisLink.impair({ cut: true });
  firstLoad.end('pass');

  const look = async () => (await rig.postgres.query(SLOT, [victim.id]))[0];
  const caught = await hold?.caught;
  if (!hold) await until('the save', async () => (await look())?.operation === 'save');
  const { snapshots, ...slot } = await look();
  expect({ slot, snapshots }).toEqual(step.ledger({ victim, urgent }));
  const orders = tap.exchanges.filter(({ method }) => method !== 'ConfirmSave');
  expect(orders.filter((order) => order.delivered).map(({ method }) => method)).toEqual(
    step.delivered,
  );
  if (!hold) expect(orders.filter(save)).toEqual([]);
  if (caught?.reply) expect(caught.reply.code).toBe('ok');
  if (caught?.reply && save(caught)) {
    const { header } = wire.SaveResponse.decode(firstMessage(caught.reply.body));
    expect(header.snapshotDigest).toMatch(/^[0-9a-f]{64}$/);
  }

  await kill();
  hold?.end('lose');
  if (!hold) redisLink.reset();
  redisLink.mend();
  await revive();
  const jobs = { victim: await expectRight(rig, victim), urgent: await expectRight(rig, urgent) };
  await rig.allFree();
  return jobs;
}
