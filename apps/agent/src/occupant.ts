import { Execution, proveProgress, type SlotDriver, type Stay } from '#board';
import { decodeSnapshot } from '#context';
import type { PlacedBuild } from '#design';
import { HotseatError } from '#errors';
import { checkDigest } from './digest.js';
import type { SlotFiles } from './slot-files.js';
import type { JobRecord, Saved } from './slot-record.js';

/** The job in a slot. */
export interface Occupant {
  record: JobRecord;
  /** Absent while the job is loaded or adopted, and if it had ended or been saved before that. */
  execution?: Execution;
  /** Settles once an adoption has ended, well or not. */
  adopted?: Promise<unknown>;
  /** The snapshot of `record.saved`. */
  bytes?: Uint8Array;
}

type Resume = (build: PlacedBuild, stay: Stay) => Promise<Execution> | Execution;

export function savedOf({ record, bytes = new Uint8Array() }: Occupant): Saved | undefined {
  return record.saved && { header: record.saved.header, bytes };
}

/**
 * What an earlier process left in a slot whose clock is stopped, and how to set it going if it was
 * running. Throws unless its place is proved.
 */
export async function recoverOccupant(
  record: JobRecord,
  files: SlotFiles,
  driver: SlotDriver,
): Promise<{ occupant: Occupant; resume?: Resume }> {
  const { saved, outcome } = record;
  const digest = saved?.header.snapshotDigest;
  const bytes = digest === undefined ? undefined : files.readSnapshot();
  if (bytes) checkDigest('snapshot', bytes, digest ?? '');
  const occupant = { record, bytes };
  if (outcome !== undefined || (saved && saved.checkpoint === undefined)) return { occupant };

  const progress = proveProgress(files.readJournal(), await driver.registers.cycles());
  if (progress === 'restoring' && bytes) {
    const resume: Resume = async (build, stay) =>
      (await Execution.begin(driver, build, stay, decodeSnapshot(bytes))).execution;
    return { occupant, resume };
  }
  if (typeof progress === 'object') {
    return { occupant, resume: (build, stay) => Execution.adopt(driver, build, stay, progress) };
  }
  throw new HotseatError('device', 'the last agent died in a load, a readback or a bus access.');
}
