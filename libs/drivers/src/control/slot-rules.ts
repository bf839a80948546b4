// What every shell control refuses, in the same words.
import { hex32 } from '#bitstream/devices';
import { HotseatError } from '#errors';

const MAX_WORD = 0xffffffff;

export function checkWhole(what: string, value: number, most = Number.MAX_SAFE_INTEGER): void {
  if (Number.isInteger(value) && value >= 0 && value <= most) return;
  throw new HotseatError(
    'invalid-input',
    `${what} is ${value}. Give a whole number from 0 to ${most}.`,
  );
}

export function checkDeadline(deadline: number): void {
  if (!Number.isNaN(deadline)) return;
  throw new HotseatError('invalid-input', 'the deadline is NaN. Give a time in milliseconds.');
}

/** The address is the tenant's, and what lies past its window belongs to a neighbour. */
export function checkAccess(windowBytes: number, address: number, value = 0): void {
  checkWhole('the address', address, MAX_WORD);
  checkWhole('the value', value, MAX_WORD);
  if (address < windowBytes && address % 4 === 0) return;
  throw new HotseatError(
    'job-failed',
    `address ${hex32(address)} is not a register of the slot. Use a multiple of 4 below ${hex32(windowBytes)}.`,
  );
}

const misuse = (verb: string, slot: string, reason: string): HotseatError =>
  new HotseatError('device', `cannot ${verb} slot ${slot}: it ${reason}.`);

export const stillRunning = (verb: string, slot: string): HotseatError =>
  misuse(verb, slot, 'is running. Stop its clock first');

export const cutOff = (verb: string, slot: string): HotseatError =>
  misuse(verb, slot, 'is decoupled or draining. Couple it first');

export const fenced = (verb: string): HotseatError =>
  new HotseatError('fenced', `the watchdog has stopped every clock. Arm it, then ${verb}.`);

export const closed = (): HotseatError =>
  new HotseatError('unavailable', 'the board is closed. Open it again.');

export function slotNamed<Slot>(slots: ReadonlyMap<string, Slot>, name: string): Slot {
  const slot = slots.get(name);
  if (slot) return slot;
  const known = [...slots.keys()].join(', ');
  throw new HotseatError('not-found', `the board has no slot ${name}. Its slots are: ${known}.`);
}
