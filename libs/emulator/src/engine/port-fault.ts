import { HotseatError } from '#errors';

/** Misuse that silicon would answer with silence or with garbage. The emulator names it. */
export const portFault = (cause: string, remedy: string): HotseatError =>
  new HotseatError('device', `the configuration port failed: ${cause}. ${remedy}.`);
