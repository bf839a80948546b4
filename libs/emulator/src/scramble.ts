const { imul } = Math;

/** A bijection on 32 bits in which every input bit reaches every output bit: MurmurHash3's last step. */
export function scramble(value: number): number {
  let mixed = imul(value ^ (value >>> 16), 0x85ebca6b);
  mixed = imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
}
