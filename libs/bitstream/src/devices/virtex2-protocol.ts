// Virtex-II's registers, as ISE's streams use them. Its packet headers, and its commands up to
// DESYNC, have the numbers that 7-series kept. The bits of STAT, COR and CTL are assumed to be
// those that Torc lists, from XAPP452, for Spartan-3, which has the same registers.

export const Virtex2Register = {
  CRC: 0,
  FAR: 1,
  FDRI: 2,
  FDRO: 3,
  CMD: 4,
  CTL: 5,
  MASK: 6,
  STAT: 7,
  LOUT: 8,
  COR: 9,
  MFWR: 10,
  FLR: 11,
  KEY: 12,
  CBC: 13,
  IDCODE: 14,
} as const;

export const Virtex2Status = {
  CRC_ERROR: 1 << 0,
  GWE: 1 << 6,
  GHIGH_B: 1 << 7,
  DONE: 1 << 12,
  ID_ERROR: 1 << 13,
} as const;

/** NOOP words that let a shutdown finish, and that flush the packet buffer before a read. */
export const VIRTEX2_NOOPS = { shutdown: 4, flush: 2 } as const;

/** The dummy words of a write to MFWR. */
export const VIRTEX2_MFWR_WORDS = 2;

/** Under `-g CRC:Disable`, this bit of COR is set, and every CRC is this constant. */
export const VIRTEX2_CRC_BYPASS = { corBit: 1 << 29, value: 0xdefc } as const;

/** The bits of CTL that `-g Security` sets. Either one turns readback off. */
export const VIRTEX2_SECURITY_BITS = 0b11 << 4;
