// A snapshot on its way to another installation, with what its job needs to go on.
import { z } from 'zod';
import { HotseatError } from '#errors';
import { seal, unseal, type SealedFormat } from './sealed.js';
import { decodeSnapshot, encodeSnapshot, MAX_SNAPSHOT_BYTES, type Snapshot } from './snapshot.js';

const FORMAT: SealedFormat = { noun: 'snapshot export', magic: 'HSSX', version: 1 };
const LENGTH_BYTES = 4;
/** Room for the longest list of steps. */
const MAX_MANIFEST_BYTES = 4 << 20;
const MAX_TEXT = 200;

const digest = z.hash('sha256').lowercase();
const text = z.string().max(MAX_TEXT);

const MANIFEST = z.object({
  design: z.object({ name: text, digest }),
  build: z.object({ digest, part: text }),
  job: z.object({
    name: text,
    priority: z.int(),
    session: z.boolean(),
    timeoutSeconds: z.uint32(),
    /** Whoever runs them checks them. */
    steps: z.array(z.unknown()),
  }),
});

export interface SnapshotExport extends z.output<typeof MANIFEST> {
  snapshot: Snapshot;
}

export function encodeSnapshotExport({ design, build, job, snapshot }: SnapshotExport): Uint8Array {
  const manifest = Buffer.from(JSON.stringify({ design, build, job }));
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32BE(manifest.length);
  return seal(FORMAT, [length, manifest, encodeSnapshot(snapshot)]);
}

function parsedOrNothing(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

/** A checksum shows only that the file is whole, so every field is checked too. */
export function decodeSnapshotExport(bytes: Uint8Array, name: string): SnapshotExport {
  if (bytes.length > MAX_SNAPSHOT_BYTES) {
    throw new HotseatError(
      'too-large',
      `${name} is larger than the limit of ${MAX_SNAPSHOT_BYTES} bytes.`,
    );
  }
  const damaged = (cause: string): HotseatError =>
    new HotseatError('corrupt', `${name} is damaged: ${cause}. Export it again.`);
  const body = unseal(FORMAT, bytes, name);
  const length = body.length < LENGTH_BYTES ? Infinity : body.readUInt32BE();
  const end = LENGTH_BYTES + length;
  if (length > MAX_MANIFEST_BYTES || end > body.length) throw damaged('its lengths disagree');
  const manifest = MANIFEST.safeParse(parsedOrNothing(body.toString('utf8', LENGTH_BYTES, end)));
  if (!manifest.success) {
    throw damaged(`its ${manifest.error.issues[0].path.join('.') || 'manifest'} is not valid`);
  }
  const snapshot = decodeSnapshot(body.subarray(end), `the state in ${name}`);
  if (!Number.isSafeInteger(snapshot.cycles)) throw damaged('its cycle count is too large');
  return { ...manifest.data, snapshot };
}
