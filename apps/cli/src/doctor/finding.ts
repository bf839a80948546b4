import { messageOf } from '#errors';

export interface Finding {
  check: string;
  /** A warning is about something that only some commands need. */
  status: 'ok' | 'warning' | 'failed' | 'skipped';
  detail: string;
  remedy: string | null;
}

export const passed = (check: string, detail: string): Finding => ({
  ...{ check, status: 'ok', detail },
  remedy: null,
});

export const skipped = (check: string, detail: string): Finding => ({
  ...passed(check, detail),
  status: 'skipped',
});

/** `look` says what it found, or throws what is wrong. */
export async function examine(
  check: string,
  [status, remedy]: ['warning' | 'failed', string],
  look: () => string | Promise<string>,
): Promise<Finding> {
  try {
    return passed(check, await look());
  } catch (error) {
    return { check, status, detail: messageOf(error), remedy };
  }
}
