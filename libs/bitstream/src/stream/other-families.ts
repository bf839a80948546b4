import { HotseatError } from '#errors';
import { hex32 } from '../devices/index.js';

const XILINX = 0x093;

/** By bits 27:21 of the IDCODE. */
const FAMILY_CODES: Record<string, number[]> = {
  'Virtex-II': [0x08],
  'Virtex-II Pro': [0x09],
  'Spartan-3': [0x0a],
  'Spartan-3E': [0x0e],
  'Virtex-4': [0x0b, 0x0f, 0x10],
  'Virtex-5': [0x14, 0x15, 0x17, 0x19],
  'Virtex-6': [0x21],
  UltraScale: [0x1c],
  'UltraScale+': [0x23, 0x24, 0x25],
};

/** The name of a part's family, if it is one of Xilinx's that Hotseat does not support. */
export function otherFamilyOf(idcode: number): string | undefined {
  if ((idcode & 0xfff) !== XILINX) return undefined;
  const code = (idcode >>> 21) & 0x7f;
  return Object.entries(FAMILY_CODES).find(([, codes]) => codes.includes(code))?.[0];
}

export const unsupportedFamily = (name: string, family: string, idcode: number): HotseatError =>
  new HotseatError(
    'unsupported',
    `${name} is for the ${family} family (IDCODE ${hex32(idcode)}), which is not supported. ` +
      'Build it for a 7-series or Zynq-7000 part.',
  );
