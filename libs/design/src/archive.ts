import { Buffer } from 'node:buffer';
import { Unzip, UnzipInflate, unzipSync, zipSync } from 'fflate';
import { HotseatError, messageOf } from '#errors';
import { MAX_DESIGN_BYTES, MAX_DESIGN_FILES } from './limits.js';

const ZIP_MAGIC = [0x50, 0x4b, 0x03, 0x04];
/** The builds' files, the manifest, the shell, and folders that another zip tool may list. */
const MAX_ENTRIES = 2 * MAX_DESIGN_FILES;
/** Deflate expands about a thousandfold at most, so one step yields no more than 16 MiB. */
const STEP_BYTES = 1 << 14;

export const isZip = (bytes: Uint8Array): boolean =>
  ZIP_MAGIC.every((byte, at) => bytes[at] === byte);

export function zip(files: Record<string, Uint8Array>): Uint8Array {
  // Zip keeps local time, so a local date gives the same bytes in every time zone.
  return zipSync(files, { mtime: new Date(2000, 0, 1) });
}

function declaredSizes(bytes: Uint8Array, name: string, maxBytes: number): Map<string, number> {
  const sizes = new Map<string, number>();
  let entries = 0;
  let total = 0;
  unzipSync(bytes, {
    filter(entry) {
      total += entry.originalSize;
      if (total > maxBytes || ++entries > MAX_ENTRIES) {
        throw new HotseatError(
          'too-large',
          `${name} expands past the limit of ${maxBytes} bytes or ${MAX_ENTRIES} files. Package fewer builds.`,
        );
      }
      sizes.set(entry.name, entry.originalSize);
      return false;
    },
  });
  return sizes;
}

/** Inflates in steps, so that an entry which understates its size is stopped early. */
export function unzip(
  bytes: Uint8Array,
  name: string,
  maxBytes = MAX_DESIGN_BYTES,
): Map<string, Uint8Array> {
  const files = new Map<string, Uint8Array>();
  try {
    const room = declaredSizes(bytes, name, maxBytes);
    const reader = new Unzip((entry) => {
      const chunks: Uint8Array[] = [];
      entry.ondata = (error, chunk, final) => {
        if (error) throw error;
        const left = (room.get(entry.name) ?? 0) - chunk.length;
        if (left < 0) throw new Error(`${entry.name} is larger than it declares`);
        room.set(entry.name, left);
        chunks.push(chunk);
        if (final) files.set(entry.name, Buffer.concat(chunks));
      };
      entry.start();
    });
    reader.register(UnzipInflate);
    for (let at = 0; at < bytes.length; at += STEP_BYTES) {
      reader.push(bytes.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= bytes.length);
    }
  } catch (error) {
    if (error instanceof HotseatError) throw error;
    throw new HotseatError(
      'corrupt',
      `${name} is damaged or cut short (${messageOf(error)}). Copy or build it again.`,
      { cause: error },
    );
  }
  return files;
}
