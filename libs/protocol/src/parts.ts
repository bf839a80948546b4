const PART_BYTES = 1 << 20;

/** Cuts bytes into messages well under gRPC's size limit. Yields at least one, perhaps empty. */
export function* inParts(bytes: Uint8Array): Generator<Uint8Array> {
  let offset = 0;
  do {
    yield bytes.subarray(offset, offset + PART_BYTES);
    offset += PART_BYTES;
  } while (offset < bytes.length);
}
