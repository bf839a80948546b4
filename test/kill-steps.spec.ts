import { preemptThrough, STEPS } from './support/preemption-steps.js';
import { describeWith } from './support/prerequisites.js';
import { rigForSuite, staysOf } from './support/rig.js';

describeWith(['redis-server'], 'a preemption ends with the right results', () => {
  // Longer than an agent takes to restart, even on a busy machine.
  const rig = rigForSuite({ boards: [1], settings: { HOTSEAT_LEASE_SECONDS: '6' } });
  let client;
  beforeAll(async () => {
    client = await rig.tenant('alice');
  });

  test.each(STEPS)('when the control plane is killed at step $title', async (step) => {
    const [replica] = rig.replicas;
    const { victim, urgent } = await preemptThrough(rig, client, step, {
      kill: () => replica.kill(),
      revive: () => replica.start(),
    });
    expect([victim.rollbacks, urgent.rollbacks]).toEqual([0, 0]);
    expect(staysOf(rig, urgent.id)).toHaveLength(1);
  });

  test.each(STEPS)('when the agent is killed at step $title', async (step) => {
    const [board] = rig.boards;
    await preemptThrough(rig, client, step, {
      kill: () => board.killAgent(),
      revive: () => board.start(),
    });
  });

  test.each([STEPS[2], STEPS[3]])('when the board loses power at step $title', async (step) => {
    const [board] = rig.boards;
    const { victim } = await preemptThrough(rig, client, step, {
      kill: () => board.powerOff(),
      revive: () => board.start(),
    });
    // Work is lost only if the snapshot was not yet durable.
    expect(victim.rollbacks).toBe(step === STEPS[2] ? 1 : 0);
  });
});
