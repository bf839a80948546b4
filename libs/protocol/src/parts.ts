const PART_BYTES = 1 << 20;

/** No tenant may be allowed a larger push, so a client can refuse one without asking. */
export const MAX_UPLOAD_BYTES = 1 << 30;

/** Cuts bytes into messages well under gRPC's size limit. Yields at least one, perhaps empty. */
export function* inParts(bytes: Uint8Array): Generator<Uint8Array> {
  let offset = 0;
  do {
    yield bytes.subarray(offset, offset + PART_BYTES);
    offset += PART_BYTES;
  } while (offset < bytes.length);
}
