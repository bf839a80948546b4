import { HotseatError } from '#errors';
import { hex32, Virtex2Device, VIRTEX2_PARTS, type Virtex2FlipFlop } from '../devices/index.js';
import type { LogicLocation } from '../logic-location.js';

/** What a Virtex-II `.ll` file lists, by kind. */
export interface Virtex2Listing {
  flipFlops: Virtex2FlipFlop[];
  /** LUT RAM, shift registers, block RAM, and the input registers of I/O blocks. */
  otherState: LogicLocation[];
  /** The rest but for input pins: outputs, which the file lists whether registered or not. */
  outputs: LogicLocation[];
}

const SLICE = /^SLICE_X(\d+)Y(\d+)$/;
const INPUT_PIN = 'I';
const INPUT_REGISTER = /^IQ\d?$/;

function flipFlopOf({ block = '', latch }: LogicLocation): Virtex2FlipFlop | undefined {
  const [, x, y] = SLICE.exec(block) ?? [];
  return x && (latch === 'XQ' || latch === 'YQ') ? { x: +x, y: +y, latch } : undefined;
}

function problemOf(device: Virtex2Device, location: LogicLocation): string | undefined {
  const { address, offset, readbackOffset, block, latch, ram } = location;
  const frameBits = 32 * device.frameWords;
  const index = device.indexOf(address);
  if (!block || !(latch ?? ram)) return 'it should name a Block, and a Latch or a Ram';
  if (index === undefined) return `${device.name} has no frame ${hex32(address)}`;
  if (offset >= frameBits) return `bit ${offset} is outside a frame (0 to ${frameBits - 1})`;
  const flipFlop = flipFlopOf(location);
  if (flipFlop) {
    if (!device.hasSlice(flipFlop.x, flipFlop.y)) return `${device.name} has no ${block}`;
    const own = device.listed(flipFlop);
    if (own.address !== address || own.bitIndex !== offset) {
      return (
        `${flipFlop.latch} of ${block} is bit ${own.bitIndex} of frame ${hex32(own.address)} ` +
        `in ${device.name}, not bit ${offset} of ${hex32(address)}`
      );
    }
  } else if (latch && block.startsWith('SLICE')) {
    return `${latch} of ${block} is not the XQ or YQ of a slice like SLICE_X0Y0`;
  }
  // Unlike Vivado's, ISE's offsets for this family count the pad frame that opens a readback.
  const expected = (index + 1) * frameBits + offset;
  if (readbackOffset === expected) return undefined;
  return `in a readback of ${device.name} this bit is at ${expected}, not ${readbackOffset}`;
}

/** Refuses a `.ll` file that disagrees with the part's geometry, and sorts what it lists. */
export function checkVirtex2Locations(
  device: Virtex2Device,
  locations: readonly LogicLocation[],
  name: string,
): Virtex2Listing {
  const listing: Virtex2Listing = { flipFlops: [], otherState: [], outputs: [] };
  for (const location of locations) {
    const problem = problemOf(device, location);
    if (problem) {
      const fitting = VIRTEX2_PARTS.map((part) => new Virtex2Device(part)).find((other) =>
        locations.every((each) => !problemOf(other, each)),
      );
      const remedy = fitting
        ? `The file fits ${fitting.name}: check the part`
        : 'Use the file that `bitgen -l` wrote for this Virtex-II build';
      throw new HotseatError(
        'invalid-input',
        `${name}, line ${location.line}: ${problem}. ${remedy}.`,
      );
    }
    const { ram, latch = '' } = location;
    const flipFlop = flipFlopOf(location);
    if (flipFlop) listing.flipFlops.push(flipFlop);
    else if (ram || INPUT_REGISTER.test(latch)) listing.otherState.push(location);
    else if (latch !== INPUT_PIN) listing.outputs.push(location);
  }
  return listing;
}
