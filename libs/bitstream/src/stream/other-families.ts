import { HotseatError } from '#errors';
import { familyCodeOf } from '../devices/families.js';
import { FAMILIES, hex32 } from '../devices/index.js';

/** Those of Xilinx's families that cannot have slots, by bits 27:21 of the IDCODE. */
const FAMILY_CODES: Record<string, number[]> = {
  'Virtex-II': [0x08],
  'Virtex-II Pro': [0x09],
  'Spartan-3': [0x0a],
  'Spartan-3E': [0x0e],
  'Virtex-4': [0x0b, 0x0f, 0x10],
  'Virtex-5': [0x14, 0x15, 0x17, 0x19],
  'Virtex-6': [0x21],
  Versal: [0x26],
};

export function otherFamilyOf(idcode: number): string | undefined {
  const code = familyCodeOf(idcode) ?? -1;
  return Object.entries(FAMILY_CODES).find(([, codes]) => codes.includes(code))?.[0];
}

const SUPPORTED = FAMILIES.map(({ name }) => name)
  .join(', ')
  .replace(/, (?=[^,]*$)/, ' or ');

export const USE_A_SUPPORTED_FAMILY = `Build it for a ${SUPPORTED} part.`;

export const unsupportedFamily = (name: string, family: string, idcode: number): HotseatError =>
  new HotseatError(
    'unsupported',
    `${name} is for the ${family} family (IDCODE ${hex32(idcode)}), which is not supported here. ` +
      USE_A_SUPPORTED_FAMILY,
  );
