const CASTAGNOLI = 0x82f63b78;
const ADDRESS_BITS = 5;

function shifted(bits: number): Int32Array {
  return Int32Array.from({ length: 1 << bits }, (_, value) => {
    let crc = value;
    for (let bit = 0; bit < bits; bit++) crc = (crc >>> 1) ^ (crc & 1 ? CASTAGNOLI : 0);
    return crc;
  });
}

const BY_BYTE = shifted(8);
const BY_ADDRESS = shifted(ADDRESS_BITS);

/** CRC-32C over a word and then its register's address. From 0, CMD = 0xb gives 0x5da98e32. */
export function nextCrc(crc: number, register: number, word: number): number {
  let next = crc ^ word;
  for (let byte = 0; byte < 4; byte++) next = (next >>> 8) ^ BY_BYTE[next & 0xff];
  return (next >>> ADDRESS_BITS) ^ BY_ADDRESS[(next ^ register) & 0x1f];
}
