import { HotseatError } from '#errors';

/** Stops waiting for `work` after a time. The work itself goes on. */
export async function within<T>(milliseconds: number, work: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    const expire = (): void =>
      reject(new HotseatError('timeout', `no answer within ${milliseconds} ms.`));
    timer = setTimeout(expire, milliseconds);
  });
  try {
    return await Promise.race([work, late]);
  } finally {
    clearTimeout(timer);
  }
}
