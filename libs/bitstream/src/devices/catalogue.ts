import { HotseatError } from '#errors';
import type { DeviceDescription } from './description.js';
import { Device } from './device.js';
import { hex32 } from './family.js';
import { withoutRevision } from './protocol.js';
import { ULTRASCALE_PARTS } from './ultrascale-parts.js';
import { VENDOR_PARTS } from './vendor-parts.js';
import { VIRTUAL_PART } from './virtual-part.js';

let descriptions: readonly DeviceDescription[] = [
  VIRTUAL_PART,
  ...VENDOR_PARTS,
  ...ULTRASCALE_PARTS,
];
const built = new WeakMap<DeviceDescription, Device>();

function deviceOf(description: DeviceDescription): Device {
  const device = built.get(description) ?? new Device(description);
  built.set(description, device);
  return device;
}

const sameIdcode = (a: number, b: number): boolean => withoutRevision(a) === withoutRevision(b);

/** Whether `given` is this part, with or without `xc`, a package and a speed grade. */
function isCalled({ name }: DeviceDescription, given: string): boolean {
  const bare = (text: string): string =>
    text.toLowerCase().replace(/^x[caq](?=7|[kvz]?u\d|k2)/, '');
  const rest = bare(given).slice(bare(name).length);
  return bare(given).startsWith(bare(name)) && /^(-?[a-z]{2,4}\d+)?(-\w+)*$/.test(rest);
}

export function lookUpDevice(nameOrIdcode: string | number): Device | undefined {
  const description = descriptions.find((each) =>
    typeof nameOrIdcode === 'number'
      ? sameIdcode(each.idcode, nameOrIdcode)
      : isCalled(each, nameOrIdcode),
  );
  return description && deviceOf(description);
}

/** By name (`xc7z020`, `7z020clg400`) or by IDCODE, of any revision. Throws if it is unknown. */
export function findDevice(nameOrIdcode: string | number): Device {
  const device = lookUpDevice(nameOrIdcode);
  if (device) return device;
  const part =
    typeof nameOrIdcode === 'number' ? `with IDCODE ${hex32(nameOrIdcode)}` : `"${nameOrIdcode}"`;
  throw new HotseatError(
    'unsupported',
    `there is no table for the part ${part}. \`hotseat device list\` shows the known parts, ` +
      'and `hotseat device import` adds one.',
  );
}

/** The part whose JTAG TAP answers with this IDCODE. */
export function lookUpTap(idcode: number): Device | undefined {
  const description = descriptions.find((each) =>
    sameIdcode(each.jtagIdcode ?? each.idcode, idcode),
  );
  return description && deviceOf(description);
}

export const listDevices = (): Device[] => descriptions.map(deviceOf);

/** Makes a part known to this thread, in place of any other with its name or IDCODE. */
export function registerDevice(description: DeviceDescription): Device {
  const device = deviceOf(description);
  const others = descriptions.filter(
    ({ name, idcode }) => name !== description.name && !sameIdcode(idcode, description.idcode),
  );
  descriptions = [...others, description];
  return device;
}
