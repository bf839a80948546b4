import type { BuildView, JobView, Migration, SlotView } from './fleet.js';

type Placeable = Pick<JobView, 'design' | 'stateClass' | 'migration'>;
type Place = Pick<SlotView, 'id' | 'board' | 'name' | 'signature'>;

export const allows = (migration: Migration, slot: Place): boolean =>
  migration.from !== slot.id &&
  (migration.board ?? slot.board) === slot.board &&
  (migration.slot ?? slot.name) === slot.name;

/** The build with which `job` may legally run in `slot`, if there is one. */
export function buildFor(job: Placeable, slot: Place): BuildView | undefined {
  if (job.migration && !allows(job.migration, slot)) return undefined;
  return job.design.builds.find(
    (build) =>
      build.slotSignature === slot.signature &&
      (job.stateClass ?? build.stateClass) === build.stateClass,
  );
}
