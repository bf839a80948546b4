import type { Family } from './family.js';
import { SERIES7 } from './series7.js';
import { ULTRASCALE, ULTRASCALE_PLUS } from './ultrascale.js';

/** Those whose parts are a `Device`, and so can have slots. */
export const FAMILIES: readonly Family[] = [SERIES7, ULTRASCALE, ULTRASCALE_PLUS];

const XILINX = 0x093;

/** Bits 27:21 of the IDCODE of a part of Xilinx's. */
export const familyCodeOf = (idcode: number): number | undefined =>
  (idcode & 0xfff) === XILINX ? (idcode >>> 21) & 0x7f : undefined;

/** This needs no table of the part. */
export const familyOfIdcode = (idcode: number): Family | undefined =>
  FAMILIES.find(({ idcodes }) => idcodes.includes(familyCodeOf(idcode) ?? -1));
