// What works for each family, and what that was checked against. docs/families.md is made from this.
import { listDevices } from './catalogue.js';
import type { Family } from './family.js';
import { ORCA_FAMILY, ORCA_PARTS } from './orca-parts.js';
import { SERIES7 } from './series7.js';
import { ULTRASCALE, ULTRASCALE_PLUS } from './ultrascale.js';
import { VIRTEX2_PARTS, Virtex2Device } from './virtex2-parts.js';

/** The best of these that applies. Nothing has been checked against a device. */
export type Evidence = 'real files' | 'emulator only' | 'document only';

export const FEATURES = {
  streams: 'Read, check and write streams',
  addresses: 'Frame addresses',
  ecc: 'Frame ECC',
  copies: 'Compressed (MFWR) streams',
  dies: 'Streams for several dies',
  listings: '`.ll` files',
  stateFromFrames: 'State found without a `.ll` file',
  partials: 'Partial loads',
  admission: 'Slots and admission',
  relocation: 'Relocation',
  clearing: 'Clearing files',
  readback: 'Readback',
  saves: 'Save and restore',
  jtag: 'JTAG',
  service: 'Jobs through the service',
} as const;

export interface PartSupport {
  name: string;
  frames: number;
  frameBits: number;
  dies: number;
  /** Whether a vendor's stream for this very part decodes with our table. */
  realFile: boolean;
}

export interface FamilySupport {
  name: string;
  /** The page of the manual. */
  page: string;
  /** One that is absent does not work, or the family has no such thing. */
  features: Partial<Record<keyof typeof FEATURES, Evidence>>;
  parts: PartSupport[];
}

const [FILES, EMULATOR, DOCUMENT] = ['real files', 'emulator only', 'document only'] as const;

const partsOf = (wanted: Family, withRealFiles: string[]): PartSupport[] =>
  listDevices()
    .filter(({ family, virtual }) => family === wanted && !virtual)
    .map(({ name, frameCount, dies }) => ({
      ...{ name, frames: frameCount, frameBits: 32 * wanted.frameWords, dies: dies.length },
      realFile: withRealFiles.includes(name),
    }));

const READ_FROM_FILES = { streams: FILES, addresses: FILES, ecc: FILES, copies: FILES };
const RUN_ON_EMULATOR = { readback: EMULATOR, saves: EMULATOR, jtag: EMULATOR, service: EMULATOR };

export const familySupport = (): FamilySupport[] => [
  {
    name: SERIES7.name,
    page: 'bitstreams.md',
    features: {
      ...READ_FROM_FILES,
      ...RUN_ON_EMULATOR,
      ...{ listings: FILES, stateFromFrames: FILES, partials: FILES, admission: FILES },
      // Recordings of a device: one whole readback, and four reads over JTAG.
      ...{ relocation: EMULATOR, readback: FILES, jtag: FILES },
    },
    parts: partsOf(SERIES7, ['xc7a35t', 'xc7a50t', 'xc7a100t', 'xc7z010', 'xc7z020']),
  },
  {
    name: ULTRASCALE_PLUS.name,
    page: 'ultrascale.md',
    features: {
      ...READ_FROM_FILES,
      ...RUN_ON_EMULATOR,
      ...{ dies: FILES, listings: DOCUMENT, stateFromFrames: FILES },
      ...{ partials: FILES, admission: FILES },
    },
    parts: partsOf(ULTRASCALE_PLUS, ['xcku5p', 'xcvu9p', 'xczu3eg', 'xczu7ev']),
  },
  {
    name: ULTRASCALE.name,
    page: 'ultrascale.md',
    features: {
      ...READ_FROM_FILES,
      ...RUN_ON_EMULATOR,
      ...{ dies: DOCUMENT, listings: DOCUMENT },
      ...{ partials: DOCUMENT, admission: DOCUMENT, clearing: DOCUMENT },
    },
    parts: partsOf(ULTRASCALE, ['xcku035', 'xcku040']),
  },
  {
    name: 'Virtex-II',
    page: 'virtex2.md',
    features: {
      ...{ streams: FILES, addresses: FILES, copies: DOCUMENT, listings: DOCUMENT },
      ...{ partials: EMULATOR, readback: EMULATOR, saves: EMULATOR },
    },
    parts: VIRTEX2_PARTS.map((part) => {
      const { name, order, frameWords } = new Virtex2Device(part);
      const size = { frames: order.length, frameBits: 32 * frameWords };
      return { name, ...size, dies: 1, realFile: part.checkedByRealFile };
    }),
  },
  {
    name: ORCA_FAMILY.name,
    page: 'orca.md',
    features: { streams: DOCUMENT, addresses: DOCUMENT, partials: DOCUMENT, readback: DOCUMENT },
    parts: ORCA_PARTS.map(({ name, frameCount: frames, frameBits }) => ({
      ...{ name, frames, frameBits },
      ...{ dies: 1, realFile: false },
    })),
  },
];
