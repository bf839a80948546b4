import { HotseatError } from '#errors';
import type { Register, SnapshotState } from './snapshots.js';

export interface RegisterChange {
  name: string;
  kind: string;
  /** Null if that state has no such register. */
  before: string | null;
  after: string | null;
}

const byName = ({ registers }: SnapshotState): Map<string, Register> =>
  new Map(registers.map((register) => [`${register.kind} ${register.name}`, register]));

/** The registers that differ. States of different designs can be compared only by name. */
export function compareStates(before: SnapshotState, after: SnapshotState): RegisterChange[] {
  if (before.stateClass !== after.stateClass && !(before.named && after.named)) {
    throw new HotseatError(
      'refused',
      'the snapshots are of different builds, and without names their registers cannot be matched. Push the designs with their .ll files.',
    );
  }
  const [old, current] = [byName(before), byName(after)];
  return [...new Map([...old, ...current])]
    .map(([key, { name, kind }]) => ({
      name,
      kind,
      before: old.get(key)?.value ?? null,
      after: current.get(key)?.value ?? null,
    }))
    .filter((change) => change.before !== change.after);
}
