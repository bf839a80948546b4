import { findDevice, regionColumns, type Device, type Region } from '#bitstream/devices';
import { HotseatError } from '#errors';
import { resolveSwitches, type EmulatorSwitches } from './switches.js';

const DEFAULT_CLOCK_HZ = 1_000_000;

export interface SlotPlace {
  readonly name: string;
  readonly region: Region;
}

export interface EmulatorOptions {
  /** A part, or its name. */
  readonly device: Device | string;
  readonly slots: readonly SlotPlace[];
  /** The most cycles a second that a slot runs. `Infinity` is as fast as the host allows. */
  readonly clockHz?: number;
  readonly switches?: Readonly<Record<string, unknown>>;
  /** A file to which to append a JSON line for each stretch in which a slot's clock ran. */
  readonly traceFile?: string;
}

export interface Settings extends EmulatorOptions {
  readonly device: Device;
  readonly clockHz: number;
  readonly switches: EmulatorSwitches;
}

function checkSlots(device: Device, slots: readonly SlotPlace[]): void {
  const owners = new Map<number, string>();
  slots.forEach(({ name, region }, index) => {
    if (slots.findIndex((slot) => slot.name === name) !== index) {
      throw new HotseatError('invalid-input', `two slots are named ${name}. Rename one.`);
    }
    for (const column of regionColumns(device, region)) {
      const owner = owners.get(column.address);
      if (owner !== undefined) {
        throw new HotseatError(
          'invalid-input',
          `slots ${owner} and ${name} share column ${column.index} of row ${column.row}. Give it to one of them.`,
        );
      }
      owners.set(column.address, name);
    }
  });
}

export function resolveOptions(options: EmulatorOptions): Settings {
  const device = typeof options.device === 'string' ? findDevice(options.device) : options.device;
  const { clockHz = DEFAULT_CLOCK_HZ } = options;
  if (!(clockHz > 0)) {
    throw new HotseatError('invalid-input', `clockHz is ${clockHz}. Give a number above 0.`);
  }
  const slots = options.slots.map(({ name, region }) => ({ name, region }));
  checkSlots(device, slots);
  const switches = resolveSwitches(options.switches);
  return { device, slots, clockHz, switches, traceFile: options.traceFile };
}

export function noSuchSlot(name: string, slots: readonly SlotPlace[]): HotseatError {
  const known = slots.map((slot) => slot.name).join(', ') || 'none';
  return new HotseatError('not-found', `the board has no slot ${name}. Its slots are: ${known}.`);
}

export const boardClosed = (): HotseatError =>
  new HotseatError('unavailable', 'the emulated board is closed. Start another.');
