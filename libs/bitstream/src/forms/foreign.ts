// Files of other vendors and generations, told by their first bytes so that they can be refused by
// name. Each signature comes from the source beside it, and none was tried on a real file.
// Microchip's .dat is missing because its documented header has no fixed bytes.
import { Buffer } from 'node:buffer';

const HEAD_BYTES = 8192;

/** The file's first bytes, a character for each. */
type Head = string;

const fromHex = (digits: string): Head => Buffer.from(digits, 'hex').toString('latin1');

const opensWith = (head: Head, ...signatures: string[]): boolean =>
  signatures.some((signature) => head.startsWith(fromHex(signature)));

const afterOnes = (head: Head): Head => head.replace(/^\xff+/, '');

/**
 * Bootgen User Guide (UG1283): 16 bytes tell the SelectMAP bus width, x8, x16 or x32. They also
 * open a partial PDI, which has an image header table in place of the boot header and its sync word.
 */
const VERSAL_WIDTHS = [
  '000000dd112233445566778899aabbcc',
  '0000dd002211443366558877aa99ccbb',
  'dd0000004433221188776655ccbbaa99',
];

/**
 * openFPGALoader (latticeBitParser.cpp): Radiant's "LSCC", then comments from FF 00 to the next FF,
 * then ones and the preamble. An iCE40 file has the same comments, or none.
 */
const latticeBody = (head: Head): Head => afterOnes(head.replace(/^(LSCC)?\xff\0[^\xff]*/, ''));

/** Project IceStorm's synchronisation word. */
const isIce40 = (head: Head): boolean => opensWith(latticeBody(head), '7eaa997e');

/** BD B3 is plain, and the other two are encrypted. */
const isLattice = (head: Head): boolean => opensWith(latticeBody(head), 'bdb3', 'bfb3', 'beb3');

/** Project Apicula (doc/commandstructure.md): 20 bytes of ones, two of checksum, FF FF A5 C3. */
function isGowin(head: Head): boolean {
  const digits = head.replace(/^\/\/.*$/gm, '').replace(/\s/g, '');
  return (
    /^\xff{20}[^]{2}\xff\xff\xa5\xc3/.test(head) ||
    /^1{160}[01]{16}1{16}1010010111000011/.test(digits)
  );
}

/** openFPGALoader (efinixHexParser.cpp): a text header ending in PADDED_BITS, which a .hex spells in hex. */
function isEfinix(head: Head): boolean {
  const spelled = /^(?:[0-9a-f]{2}\r?\n)+/i.exec(head)?.[0];
  const text = spelled === undefined ? head : fromHex(spelled.replace(/\s/g, ''));
  return /^[ -~\r\n]*PADDED_BITS/.test(text);
}

const FORMATS: [name: string, matches: (head: Head) => boolean][] = [
  ['a Versal device image (.pdi)', (head) => opensWith(head, ...VERSAL_WIDTHS)],
  // The tags that altera_fmt_lib lists.
  ['an Intel (Altera) SRAM object file (.sof)', (head) => head.startsWith('SOF\0')],
  ['an Intel (Altera) programmer object file (.pof)', (head) => head.startsWith('POF\0')],
  ['an Intel (Altera) JTAG indirect configuration file (.jic)', (head) => head.startsWith('JIC\0')],
  // What open loaders for Cyclone parts look for after the padding, in both bit orders.
  [
    'an Intel (Altera) raw binary file (.rbf)',
    (head) => opensWith(afterOnes(head), '6af7f7f7', '56efefef'),
  ],
  ['a Lattice iCE40 bitstream', isIce40],
  ['a Lattice ECP, MachXO or Nexus bitstream', isLattice],
  ['a Gowin bitstream', isGowin],
  ['an Efinix bitstream', isEfinix],
];

/** What the file is, as words that can follow "NAME is", if it is of a kind that we do not read. */
export function foreignFormatOf(bytes: Uint8Array): string | undefined {
  const head = Buffer.from(bytes.subarray(0, HEAD_BYTES)).toString('latin1');
  return FORMATS.find(([, matches]) => matches(head))?.[0];
}
