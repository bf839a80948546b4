// From Lattice's application note on ORCA Series 4 configuration, Table 1.
import { HotseatError } from '#errors';

export interface OrcaMode {
  /** The levels of M3, M2, M1 and M0. */
  pins: string;
  name: string;
  cclk: 'input' | 'output';
  /** Nominal, where the internal oscillator drives CCLK. */
  megahertz: number | null;
  dataBits: number;
  /** D0 is shifted in first, so a bus on which D0 is the lowest bit needs mirrored bytes. */
  mirrored: boolean;
  leadsChain: boolean;
}

const SERIAL = { dataBits: 1, mirrored: false, leadsChain: true };
const BYTE_WIDE = { dataBits: 8, mirrored: true, leadsChain: true };
const FAST = { cclk: 'output', megahertz: 10 } as const;
const SLOW = { cclk: 'output', megahertz: 1.25 } as const;
const SLAVE = { cclk: 'input', megahertz: null } as const;
/** The MPI faces a PowerPC, for which the note says that bytes are typically not mirrored. */
const MPI = { cclk: 'output', megahertz: null, mirrored: false, leadsChain: true } as const;

export const ORCA_MODES: readonly OrcaMode[] = [
  { pins: '0000', name: 'master serial', ...FAST, ...SERIAL },
  { pins: '0100', name: 'master parallel', ...FAST, ...BYTE_WIDE },
  { pins: '0101', name: 'asynchronous peripheral', ...FAST, ...BYTE_WIDE },
  { pins: '1000', name: 'master serial', ...SLOW, ...SERIAL },
  { pins: '1001', name: 'slave parallel', ...SLAVE, ...BYTE_WIDE, leadsChain: false },
  { pins: '1010', name: 'MPI 8-bit', ...MPI, dataBits: 8 },
  { pins: '1011', name: 'MPI 16-bit', ...MPI, dataBits: 16 },
  { pins: '1100', name: 'master parallel', ...SLOW, ...BYTE_WIDE },
  { pins: '1101', name: 'asynchronous peripheral', ...SLOW, ...BYTE_WIDE },
  { pins: '1110', name: 'MPI 32-bit', ...MPI, dataBits: 32 },
  { pins: '1111', name: 'slave serial', ...SLAVE, ...SERIAL },
];

/** The mode of every device in a daisy chain but the first. */
export const ORCA_SLAVE_SERIAL = '1111';

export function findOrcaMode(pins: string): OrcaMode {
  const mode = ORCA_MODES.find((known) => known.pins === pins);
  if (mode) return mode;
  const known = ORCA_MODES.map((each) => each.pins).join(', ');
  throw new HotseatError(
    'invalid-input',
    `M[3:0] = ${pins} selects no configuration mode. Give one of ${known}.`,
  );
}
