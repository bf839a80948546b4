import { MAX_DESIGN_BYTES, MAX_DESIGN_FILES, type NamedFile } from '#design';
import { HotseatError } from '#errors';
import type { wire } from '#protocol';
import { requireName } from '../database/names.js';

const MAX_FILE_NAME = 255;

/** Collects a pushed design's files, and stops as soon as they pass a limit. */
export async function receiveUpload(
  parts: AsyncIterable<wire.PushDesignRequest>,
): Promise<{ name: string; files: NamedFile[] }> {
  let name: string | undefined;
  let size = 0;
  const files: { name: string; parts: Uint8Array[] }[] = [];
  for await (const part of parts) {
    name ??= requireName('name', part.name);
    if (part.fileName) files.push({ name: part.fileName.slice(-MAX_FILE_NAME), parts: [] });
    size += part.data.length;
    if (size > MAX_DESIGN_BYTES || files.length > MAX_DESIGN_FILES) {
      const limits = `${MAX_DESIGN_FILES} files and ${MAX_DESIGN_BYTES} bytes`;
      throw new HotseatError('too-large', `a design may have at most ${limits}.`);
    }
    if (part.data.length === 0) continue;
    const file = files.at(-1);
    if (!file) throw new HotseatError('invalid-input', 'fileName must come before any data.');
    file.parts.push(part.data);
  }
  if (name === undefined || files.length === 0) {
    throw new HotseatError('invalid-input', 'a design needs a name and at least one file.');
  }
  return {
    name,
    files: files.map((file) => ({ name: file.name, bytes: Buffer.concat(file.parts) })),
  };
}
