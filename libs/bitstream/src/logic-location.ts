// Logic location (`.ll`) files, which Vivado and ISE write beside a bitstream to name its state.
import { decodeText } from '#document';
import { HotseatError } from '#errors';
import { DIE_SHIFT, dieOf, hex32, MAX_DIES, withinDie } from './devices/index.js';
import type { BitPosition, Device } from './devices/index.js';
import { tooLarge } from './forms/limits.js';
import { refusePlaceholder } from './problems.js';

/** About eight million bits: more than all the BRAM of an xc7z020. */
export const MAX_LOGIC_LOCATION_BYTES = 500_000_000;

/** A state bit, and what a `.ll` file says of it. */
export interface ListedBit extends BitPosition {
  /** The site, such as `SLICE_X26Y93`. */
  block?: string;
  /** `AQ` to `DQ`, `AMUX` to `DMUX`, or a BRAM output. */
  latch?: string;
  net?: string;
  /** From `Ram=A:17` (`id` is the LUT), or from `Ram=B:BIT5` or `Ram=B:PARBIT5` of a BRAM. */
  ram?: { kind: 'lut' | 'data' | 'parity'; id: string; bit: number };
}

export interface LogicLocation extends ListedBit {
  /** The bit's place in a readback of its whole die, after the leading pad frame. */
  readbackOffset: number;
  /** The n of `SLRn`. The number after it, the die's place in the order of configuration, is in `address`. */
  slr?: number;
  line: number;
}

const REVISION = 3;
const BIT_LINE = /^Bit\s+(\d+)\s+0x([0-9a-f]{1,8})\s+(\d+)(?:\s+SLR(\d+)\s+(\d+))?(?:\s+(.*))?$/is;
const RAM = /^(\w+):(BIT|PARBIT)?(\d+)$/i;
const RAM_PREFIXES = { lut: '', data: 'BIT', parity: 'PARBIT' };

type Fail = (problem: string) => never;

function parseRam(value: string, fail: Fail): ListedBit['ram'] {
  const [, id, prefix, bit] = RAM.exec(value) ?? [];
  if (!id) return fail('the RAM bit should be like Ram=A:17 or Ram=B:BIT5');
  const kind = !prefix ? 'lut' : prefix.toUpperCase() === RAM_PREFIXES.data ? 'data' : 'parity';
  return { kind, id: id.toUpperCase(), bit: Number(bit) };
}

function parseBit(text: string, line: number, fail: Fail): LogicLocation {
  const [, readbackOffset, address, offset, slr, die = '0', pairs] = BIT_LINE.exec(text) ?? [];
  if (!address) return fail('it should be "Bit OFFSET 0xFRAME FRAME_OFFSET KEY=VALUE..."');
  if (dieOf(parseInt(address, 16)) > 0) fail(`0x${address} is not a frame address`);
  if (Number(die) >= MAX_DIES) fail(`no part has a die numbered ${die}`);
  const location: LogicLocation = {
    address: parseInt(address, 16) | (Number(die) << DIE_SHIFT),
    offset: Number(offset),
    readbackOffset: Number(readbackOffset),
    line,
  };
  if (slr) location.slr = Number(slr);
  // An escaped identifier may hold a space, so a value runs up to the next key.
  for (const pair of pairs ? pairs.split(/(?<=\S)\s+(?=[A-Za-z]+=)/) : []) {
    const equals = pair.indexOf('=');
    const [key, value] = [pair.slice(0, equals).toLowerCase(), pair.slice(equals + 1)];
    if (equals < 1 || !value) fail('what follows the offsets should be KEY=VALUE pairs');
    if (key === 'net') location.net = value;
    else if (/\s/.test(value)) fail('what follows the offsets should be KEY=VALUE pairs');
    else if (key === 'block') location.block = value.toUpperCase();
    else if (key === 'latch') location.latch = value.toUpperCase();
    else if (key === 'ram' || key === 'rom') location.ram = parseRam(value, fail);
  }
  return location;
}

/** The bits that a `.ll` file lists, in its order. */
export function parseLogicLocations(bytes: Uint8Array, name: string): LogicLocation[] {
  if (bytes.length > MAX_LOGIC_LOCATION_BYTES) throw tooLarge(name, MAX_LOGIC_LOCATION_BYTES);
  refusePlaceholder(bytes, name);
  const content = decodeText(bytes, name);
  const locations: LogicLocation[] = [];
  let line = 0;
  let opened = false;
  const fail: Fail = (problem) => {
    throw new HotseatError(
      'invalid-input',
      `${name}, line ${line}: ${problem}. Use the file from write_bitstream -logic_location_file, or bitgen -l.`,
    );
  };
  const unopened = `a logic location file starts with "Revision ${REVISION}"`;
  for (let start = 0; start < content.length;) {
    const newline = content.indexOf('\n', start);
    const end = newline < 0 ? content.length : newline;
    const text = content.slice(start, end).trim();
    start = end + 1;
    line++;
    if (text === '' || text.startsWith(';')) continue;
    if (!opened) {
      const revision = Number(/^Revision\s+(\d+)$/i.exec(text)?.[1] ?? fail(unopened));
      if (revision > REVISION)
        fail(`revision ${revision} is newer than ${REVISION}, the last known`);
      opened = true;
    } else if (/^Bit\b/i.test(text)) locations.push(parseBit(text, line, fail));
    else if (!/^Info\s/i.test(text)) fail('it should start with Bit, Info or a semicolon');
  }
  return opened ? locations : fail(unopened);
}

export const readbackOffsetOf = (device: Device, { address, offset }: BitPosition): number =>
  (device.indexOf(address) - device.dies[dieOf(address)].start) * device.family.frameWords * 32 +
  offset;

/** The text of a `.ll` file in Vivado's layout. */
export function formatLogicLocations(device: Device, bits: readonly ListedBit[]): string {
  const lines = bits.map((bit) => {
    const { address, offset, block, latch, net, ram } = bit;
    return [
      `Bit ${String(readbackOffsetOf(device, bit)).padStart(8)}`,
      `${hex32(withinDie(address))} ${String(offset).padStart(6)}`,
      device.dies.length > 1 && `SLR${device.dies[dieOf(address)].slr} ${dieOf(address)}`,
      block && `Block=${block}`,
      latch && `Latch=${latch}`,
      ram && `Ram=${ram.id}:${RAM_PREFIXES[ram.kind]}${ram.bit}`,
      net && `Net=${net.replace(/[\r\n]/g, ' ')}`,
    ]
      .filter(Boolean)
      .join(' ');
  });
  return [`Revision ${REVISION}`, `; Created by Hotseat for ${device.name}`, ...lines, ''].join(
    '\n',
  );
}
