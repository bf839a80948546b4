/*
 * Routing version 2: the virtual part's RAMB18E1, RAMB36E1 and DSP48E1. See docs/virtual-part.md.
 *
 * Each half of a BRAM or DSP tile owns five words in each of minors 0 to 25 of its column. They
 * are one run of bits (`position`) that holds its pins, then its settings, under their UG953 names.
 * A pin is coded as a slice's is, but seen from the slot's first slice, like a shell output. Every
 * pin of a used block is connected. Pins are active high, and the clock is the slot's.
 *
 * The rest lies where a 7-series part has it (`CellLayout`): contents, `bramLatch`, `bramInUse`,
 * `bramOutputRegister` (DOA_REG and DOB_REG), and `dspInUse`. `dspBypass` repeats the settings.
 */
import type { BitPosition, HalfBlock } from './cell-layout.js';
import type { Column } from './column.js';
import { SERIES7_TILES } from './series7-cells.js';
import { numbered, PIN_BITS, type RoutingField } from './virtual-routing.js';

/** With `values`, the field holds an index into them. Without, it holds a number of any width. */
export interface BlockSetting extends RoutingField {
  readonly values?: readonly (string | number)[];
}

export interface BlockEncoding<
  Pin extends string = string,
  Setting extends string = string,
  Output extends string = string,
> {
  /** Each bus, the lowest bit first. */
  readonly pins: Record<Pin, RoutingField[]>;
  readonly settings: Record<Setting, BlockSetting>;
  /** The numbers by which a pin names each bit of an output. */
  readonly outputs: Record<Output, number[]>;
}

const HALF_WORDS = 5;
const MOST_BLOCKS = 64;

function encoding<Pin extends string, Setting extends string, Output extends string>(
  pinWidths: Record<Pin, number>,
  choices: Record<Setting, number | readonly (string | number)[]>,
  outputWidths: Record<Output, number>,
): BlockEncoding<Pin, Setting, Output> {
  let next = 0;
  const field = (width: number): RoutingField => ({ start: (next += width) - width, width });
  const pins = Object.entries<number>(pinWidths).map(([name, length]) => [
    name,
    Array.from({ length }, () => field(PIN_BITS)),
  ]);
  const settings = Object.entries<(typeof choices)[Setting]>(choices).map(([name, values]) => [
    name,
    typeof values === 'number'
      ? field(values)
      : { ...field(Math.ceil(Math.log2(values.length))), values },
  ]);
  return {
    pins: Object.fromEntries(pins) as Record<Pin, RoutingField[]>,
    settings: Object.fromEntries(settings) as Record<Setting, BlockSetting>,
    outputs: numbered(outputWidths),
  };
}

/** Zero means that the port does not read, or does not write. */
const WIDTHS = [0, 1, 2, 4, 9, 18, 36, 72];
const WRITE_MODES = ['WRITE_FIRST', 'READ_FIRST', 'NO_CHANGE'];
const PRIORITIES = ['RSTREG', 'REGCE'];

/*
 * Buses are a RAMB36's. A RAMB18 uses their low bits, and ties the rest low.
 *
 * - A RAMB36 has `RAMB36` set in the lower half, whose pins, settings and block number it uses.
 *   The upper half's words are zero. Both halves have the in-use and output register flags.
 * - An address counts data bits: a port of width 9 ignores its lowest three bits.
 * - Simple dual-port mode is a READ_WIDTH_A or WRITE_WIDTH_B of 36 in a RAMB18, or 72 in a RAMB36.
 *   The word's lower half is then on port A's data pins and its upper half on port B's. Port A's
 *   controls rule both halves of a wide read, and READ_WIDTH_B and WRITE_WIDTH_A are zero.
 * - Bit `n` of a write enable is for byte `n` and its parity bit. Widths up to 9 use bit 0.
 * - SRVAL is in the order of the pins, whatever the width: bits 31:0 are DO, and 35:32 are DOP.
 * - So are the `bramLatch` cells, which hold INIT inverted: in a RAMB18, bits 15:0 are DO and 17:16
 *   are DOP. In a RAMB36, DO[n] is bit `n >> 1`, and DOP[n] bit `16 + (n >> 1)`, of half `n & 1`.
 */
const BRAM = encoding(
  {
    ENARDEN: 1,
    ENBWREN: 1,
    REGCEAREGCE: 1,
    REGCEB: 1,
    RSTRAMARSTRAM: 1,
    RSTRAMB: 1,
    RSTREGARSTREG: 1,
    RSTREGB: 1,
    ADDRARDADDR: 15,
    ADDRBWRADDR: 15,
    DIADI: 32,
    DIBDI: 32,
    DIPADIP: 4,
    DIPBDIP: 4,
    WEA: 4,
    WEBWE: 8,
  },
  {
    RAMB36: 1,
    READ_WIDTH_A: WIDTHS,
    READ_WIDTH_B: WIDTHS,
    WRITE_WIDTH_A: WIDTHS,
    WRITE_WIDTH_B: WIDTHS,
    WRITE_MODE_A: WRITE_MODES,
    WRITE_MODE_B: WRITE_MODES,
    RSTREG_PRIORITY_A: PRIORITIES,
    RSTREG_PRIORITY_B: PRIORITIES,
    SRVAL_A: 36,
    SRVAL_B: 36,
  },
  { DOADO: 32, DOPADOP: 4, DOBDO: 32, DOPBDOP: 4 },
);

const STAGES = [0, 1, 2];

/*
 * Cascades are ordinary pins, so the blocks of a chain may lie anywhere. With A_INPUT or B_INPUT
 * set to CASCADE, the pins A or B carry ACIN or BCIN. PCOUT is the output P.
 */
const DSP = encoding(
  {
    A: 30,
    B: 18,
    C: 48,
    D: 25,
    PCIN: 48,
    CARRYCASCIN: 1,
    MULTSIGNIN: 1,
    ALUMODE: 4,
    CARRYIN: 1,
    CARRYINSEL: 3,
    INMODE: 5,
    OPMODE: 7,
    CEA1: 1,
    CEA2: 1,
    CEAD: 1,
    CEALUMODE: 1,
    CEB1: 1,
    CEB2: 1,
    CEC: 1,
    CECARRYIN: 1,
    CECTRL: 1,
    CED: 1,
    CEINMODE: 1,
    CEM: 1,
    CEP: 1,
    RSTA: 1,
    RSTALLCARRYIN: 1,
    RSTALUMODE: 1,
    RSTB: 1,
    RSTC: 1,
    RSTCTRL: 1,
    RSTD: 1,
    RSTINMODE: 1,
    RSTM: 1,
    RSTP: 1,
  },
  {
    AREG: STAGES,
    BREG: STAGES,
    ACASCREG: STAGES,
    BCASCREG: STAGES,
    ADREG: 1,
    ALUMODEREG: 1,
    CARRYINREG: 1,
    CARRYINSELREG: 1,
    CREG: 1,
    DREG: 1,
    INMODEREG: 1,
    MREG: 1,
    OPMODEREG: 1,
    PREG: 1,
    USE_DPORT: ['FALSE', 'TRUE'],
    USE_MULT: ['MULTIPLY', 'DYNAMIC', 'NONE'],
    USE_SIMD: ['ONE48', 'TWO24', 'FOUR12'],
    USE_PATTERN_DETECT: ['NO_PATDET', 'PATDET'],
    AUTORESET_PATDET: ['NO_RESET', 'RESET_MATCH', 'RESET_NOT_MATCH'],
    SEL_MASK: ['MASK', 'C', 'ROUNDING_MODE1', 'ROUNDING_MODE2'],
    SEL_PATTERN: ['PATTERN', 'C'],
    MASK: 48,
    PATTERN: 48,
  },
  {
    P: 48,
    ACOUT: 30,
    BCOUT: 18,
    CARRYOUT: 4,
    CARRYCASCOUT: 1,
    MULTSIGNOUT: 1,
    OVERFLOW: 1,
    UNDERFLOW: 1,
    PATTERNDETECT: 1,
    PATTERNBDETECT: 1,
  },
);

export const VIRTUAL_BLOCKS = {
  bram: BRAM,
  dsp: DSP,

  /** Where bit `bit` of a half's run lies. */
  position({ column, tile, half }: HalfBlock, bit: number): BitPosition {
    const first = SERIES7_TILES.blockBits(tile).start / 32 + half * HALF_WORDS;
    const perMinor = 32 * HALF_WORDS;
    return {
      address: column.address + Math.floor(bit / perMinor),
      offset: 32 * first + (bit % perMinor),
    };
  },

  /** The halves of one kind among a slot's columns, by their number in `pin.block`. */
  sites: (columns: readonly Column[], kind: 'bram' | 'dsp'): HalfBlock[] =>
    columns
      .filter((column) => column.kind === kind)
      .flatMap((column) =>
        Array.from({ length: 2 * SERIES7_TILES.blocksPerColumn }, (_, n) => ({
          column,
          tile: n >> 1,
          half: n & 1,
        })),
      )
      .slice(0, MOST_BLOCKS),
} as const;
