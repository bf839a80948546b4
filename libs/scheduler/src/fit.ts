import type { BuildView, JobView, SlotView } from './fleet.js';

type Placeable = Pick<JobView, 'design' | 'stateClass' | 'migration'>;
type Place = Pick<SlotView, 'id' | 'board' | 'name' | 'signature'>;

/** The build with which `job` may legally run in `slot`, if there is one. */
export function buildFor(job: Placeable, slot: Place): BuildView | undefined {
  const { migration } = job;
  if (migration) {
    if (migration.from === slot.id) return undefined;
    if ((migration.board ?? slot.board) !== slot.board) return undefined;
    if ((migration.slot ?? slot.name) !== slot.name) return undefined;
  }
  return job.design.builds.find(
    (build) =>
      build.slotSignature === slot.signature &&
      (job.stateClass ?? build.stateClass) === build.stateClass,
  );
}
