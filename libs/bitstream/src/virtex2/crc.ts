// CRC-16 with x^16 + x^15 + x^2 + 1, over each word written and then five bits of its register's
// address, lowest bit first. From 0, ISE's closing GRESTORE, LFRM, START and CTL = 0 give 0x5f57.
import { Command, Virtex2Register } from '../devices/index.js';

const POLYNOMIAL = 0xa001;
const ADDRESS_BITS = 5;

function shifted(bits: number): Uint16Array {
  return Uint16Array.from({ length: 1 << bits }, (_, value) => {
    let crc = value;
    for (let bit = 0; bit < bits; bit++) crc = (crc >>> 1) ^ (crc & 1 ? POLYNOMIAL : 0);
    return crc;
  });
}

const BY_BYTE = shifted(8);
const BY_ADDRESS = shifted(ADDRESS_BITS);

/** The CRC after a write. A check, whether by a write to CRC or after FDRI, leaves it at 0. */
export function crcAfter(start: number, register: number, data: Iterable<number>): number {
  if (register === Virtex2Register.LOUT) return start;
  let crc = start;
  for (const word of data) {
    for (let bit = 0; bit < 32; bit += 8) crc = (crc >>> 8) ^ BY_BYTE[(crc ^ (word >>> bit)) & 255];
    crc = (crc >>> ADDRESS_BITS) ^ BY_ADDRESS[(crc ^ register) & (BY_ADDRESS.length - 1)];
    if (register === Virtex2Register.CMD && word === Command.RCRC) crc = 0;
  }
  return crc;
}
