import { HotseatError } from '#errors';

const NAME = /^[A-Za-z0-9][\w.-]{0,62}$/;

export const isName = (text: string): boolean => NAME.test(text);

export const BY_NAME = { of: ({ name }: { name: string }) => name, isValid: isName };

/** Names of tenants, designs and boards appear in paths and commands, so they are kept plain. */
export function requireName(field: string, text: string): string {
  if (isName(text)) return text;
  throw new HotseatError(
    'invalid-input',
    `${field} ${JSON.stringify(text.slice(0, 80))} must be 1 to 63 letters, digits, ".", "_" or "-", and start with a letter or digit.`,
  );
}

/** Postgres stores neither a NUL nor half of a surrogate pair. */
export const storable = (text: string): string =>
  Buffer.from(text).toString().replaceAll('\0', '\ufffd');
