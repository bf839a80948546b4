// Packets, registers and commands: UG470, "7 Series FPGAs Configuration", chapter 5, and
// UG570, "UltraScale Architecture Configuration", chapter 9.

export const SYNC_WORD = 0xaa995566;
export const DUMMY_WORD = 0xffffffff;
export const BUS_WIDTH_WORDS = [0x000000bb, 0x11220044] as const;
export const NOOP_WORD = 0x20000000;

export const Opcode = { NOOP: 0, READ: 1, WRITE: 2 } as const;

export const Register = {
  CRC: 0,
  FAR: 1,
  FDRI: 2,
  FDRO: 3,
  CMD: 4,
  CTL0: 5,
  MASK: 6,
  STAT: 7,
  LOUT: 8,
  COR0: 9,
  MFWR: 10,
  CBC: 11,
  IDCODE: 12,
  AXSS: 13,
  COR1: 14,
  WBSTAR: 16,
  TIMER: 17,
  RBCRC: 19,
  BOOTSTS: 22,
  CTL1: 24,
  ENCRYPTED_LENGTH: 26,
  NEXT_SLR: 30,
  BSPI: 31,
} as const;

export const Command = {
  NULL: 0,
  WCFG: 1,
  MFW: 2,
  LFRM: 3,
  RCFG: 4,
  START: 5,
  RCAP: 6,
  RCRC: 7,
  AGHIGH: 8,
  SWITCH: 9,
  GRESTORE: 10,
  SHUTDOWN: 11,
  GCAPTURE: 12,
  DESYNC: 13,
  IPROG: 15,
  CRCC: 16,
  LTIMER: 17,
  BSPI_READ: 18,
  FALL_EDGE: 19,
} as const;

export const Ctl0 = { DECRYPT: 1 << 6, GLUTMASK_B: 1 << 8, CONFIG_FALLBACK: 1 << 10 } as const;
export const Ctl1 = {
  COMPRESSION: 1 << 12,
  /** Undocumented. Vivado sets it while it writes the frames that hold UltraScale+ mask bits. */
  MASK_FRAMES: 1 << 17,
  PER_FRAME_CRC: 1 << 21,
  CAPTURE: 1 << 23,
} as const;

/** What every UltraScale+ partial writes to COR0, as does a full stream with default options. */
export const PARTIAL_COR0 = 0x38003fe5;

export const Status = {
  CRC_ERROR: 1 << 0,
  PART_SECURED: 1 << 1,
  MMCM_LOCK: 1 << 2,
  DCI_MATCH: 1 << 3,
  EOS: 1 << 4,
  GTS_CFG_B: 1 << 5,
  GWE: 1 << 6,
  GHIGH_B: 1 << 7,
  INIT_COMPLETE: 1 << 11,
  INIT_B: 1 << 12,
  RELEASE_DONE: 1 << 13,
  DONE: 1 << 14,
  ID_ERROR: 1 << 15,
  DEC_ERROR: 1 << 16,
} as const;

/** Writes to these registers do not enter the stream CRC. */
export const REGISTERS_OUTSIDE_CRC: readonly number[] = [Register.LOUT, 15, Register.NEXT_SLR];

/** Bits 31:28 of an IDCODE are the silicon revision, which does not change the part. */
export const withoutRevision = (idcode: number): number => idcode & 0x0fffffff;
