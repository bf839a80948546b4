import { createHash } from 'node:crypto';
import { HotseatError } from '#errors';
import { seal, unseal, type SealedFormat } from './sealed.js';

/** A stopped job. It never holds any of the bitstream. */
export interface Snapshot {
  /** The `stateClass` of the builds that it fits. */
  stateClass: string;
  bitCount: number;
  /** As `extractState` returns them. */
  bits: Uint8Array;
  /** Clock cycles run so far. */
  cycles: number;
  /** The runner's position in the job's steps; opaque here. */
  progress: Uint8Array;
}

/** Well above the block RAM of the largest FPGA. */
export const MAX_SNAPSHOT_BYTES = 256 * 2 ** 20;

const FORMAT: SealedFormat = { noun: 'snapshot', magic: 'HSSN', version: 1 };
const AT = { bitCount: 32, cycles: 36, progressLength: 44, progress: 48 };

export function encodeSnapshot(snapshot: Snapshot): Uint8Array {
  const { stateClass, bitCount, bits, cycles, progress } = snapshot;
  if (!/^[0-9a-f]{64}$/.test(stateClass) || bits.length !== Math.ceil(bitCount / 8)) {
    throw new HotseatError('internal', 'a snapshot needs a state class and exactly its own bits.');
  }
  const header = Buffer.alloc(AT.progress);
  header.write(stateClass, 'hex');
  header.writeUInt32BE(bitCount, AT.bitCount);
  header.writeBigUInt64BE(BigInt(cycles), AT.cycles);
  header.writeUInt32BE(progress.length, AT.progressLength);
  return seal(FORMAT, [header, progress, bits]);
}

export function decodeSnapshot(bytes: Uint8Array, name = 'the snapshot'): Snapshot {
  const body = unseal(FORMAT, bytes, name);
  const inconsistent = (): HotseatError =>
    new HotseatError('corrupt', `${name} is damaged: its lengths disagree. Use another copy.`);
  if (body.length < AT.progress) throw inconsistent();
  const bitCount = body.readUInt32BE(AT.bitCount);
  const bitsAt = AT.progress + body.readUInt32BE(AT.progressLength);
  if (body.length !== bitsAt + Math.ceil(bitCount / 8)) throw inconsistent();
  return {
    stateClass: body.toString('hex', 0, AT.bitCount),
    bitCount,
    bits: new Uint8Array(body.subarray(bitsAt)),
    cycles: Number(body.readBigUInt64BE(AT.cycles)),
    progress: new Uint8Array(body.subarray(AT.progress, bitsAt)),
  };
}

/** The hex SHA-256 of the state bits alone. */
export function stateDigest(state: Pick<Snapshot, 'bits'> | Uint8Array): string {
  return createHash('sha256')
    .update('bits' in state ? state.bits : state)
    .digest('hex');
}

/** Refuses a snapshot that was taken from a build of another state class. */
export function checkSnapshotFits(
  snapshot: Snapshot,
  map: { stateClass: string; bitCount: number },
): void {
  if (snapshot.stateClass === map.stateClass && snapshot.bitCount === map.bitCount) return;
  const describe = (side: typeof map): string =>
    `${side.bitCount} bits of state class ${side.stateClass.slice(0, 12)}`;
  throw new HotseatError(
    'refused',
    `the snapshot is of another build: it holds ${describe(snapshot)}, and this build has ` +
      `${describe(map)}. Use the build, and the .ll file if any, that it was taken with.`,
  );
}
