import { HotseatError } from '#errors';

export const cutShort = (name: string, cause: string): HotseatError =>
  new HotseatError('corrupt', `${name} is truncated: ${cause}. Copy or generate it again.`);

export const damaged = (name: string, cause: string): HotseatError =>
  new HotseatError('corrupt', `${name} is corrupt: ${cause}. Copy or generate it again.`);

const LFS_POINTER = 'version https://git-lfs';

/** Refuses what a failed download or checkout leaves in a file's place. */
export function refusePlaceholder(bytes: Uint8Array, name: string): void {
  if (bytes.length === 0) {
    throw new HotseatError('invalid-input', `${name} is empty. Copy or generate it again.`);
  }
  if (String.fromCharCode(...bytes.subarray(0, LFS_POINTER.length)) === LFS_POINTER) {
    throw new HotseatError(
      'invalid-input',
      `${name} is a Git LFS pointer, not the file itself. Fetch it with \`git lfs pull\`.`,
    );
  }
}
