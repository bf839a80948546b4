// Geometry and IDCODEs are from the device summaries of Bitfiltrator (EPFL), and the IDCODEs of
// processors' TAPs from UG1085. The letters are those of ultrascale.ts. Nothing summarises xcku040
// or xcvu9p, but Vivado's streams for them write just the frames of xcku035 and of xcu200.
import type { DeviceDescription, RowDescription } from './description.js';
import { rowOf } from './description.js';

const KU040 =
  'IPNLMNLBNLMNDMNLMNLBNLMNDMNLMNLMNLMNDMNLMNLBNLMNEMNLMNLBNLMNDMNLMNLBNLMNDMNLMNLMNLMNDMNLMN' +
  'LBNLMNEIPNLMNLMNDMNLMNLMNDMNLBNLMNDMNLMNLMNDMNLMNLMNDMNLBNLMNEMNLMNDMNLMNDMNLLNLBNLLNGFNLL' +
  'NLBNLLNLMNLLNLLNLMNX';
const K26 =
  'PNLMNDMNLMNDMNLMNDMNLMNFIFNLMNDMNLLNLMNDMNLMNDMNLGFXFNLMNDMNLBNLMNDMNLMNDMNLMNDMNLMNDMNLMN' +
  'DMNLMNUNLMNLBNLLNFIFNLLNLBNLMNDMNLLNLMNLLNFG';
const ZU3 =
  'PNLMNLBNLMNDMNLLNLMNLLNLBNLMNFIFNLMNLBNLMNDMNLLNLMNLLNLMNDMNLMNLBNLMNLBNLMNFIFNLMNDMNLMNDM' +
  'NLMNLBNLMNFXFG';
const ZU7 =
  'GFXFNLMNLMNLBNLMNDMNLMNLMNLMNLMNLMNFIFNLMNLMNLMNLMNLLNLMNLMNLLNLMNLMNLMNLMNDMNLLNLMNDMNLMN' +
  'DMNLBNLMNDMNLMNDMNLLNLMNUNLMNDMNLGFXFNLMNLBNLMNDMNLMNDMNLLNLMNDMNLMNLMNDMNLMNLMNDMNLLNLMND' +
  'MNLMNLBNLLNFIFNLLNLBNLMNDMNLLNLMNLLNFG';
const KU5P =
  'GFXFNLMNLBNLMNDMNLLNLMNDMNLMNLBNLMNDMNLLNLMNDMNLLNLMNLBNLMNDMNLMNDMNLMNDMNLMNLBNLLNLMNFIFN' +
  'LMNLLNLBNLMNDMNLMNDMNLMNDMNLMNLBNLMNDMNLLNLMNDMNLLNLMNLBNLMNDMNLLNLMNUNLMNDMNLLNLMNLBNLMND' +
  'MNLMNDMNLMNDMNLMNLBNLMNFIFNLMNLBNLMNDMNLMNDMNLMNFG';
/** A row at the edge of a die, where the columns that cross to the next take the place of CLBs. */
const VU9P_EDGE =
  'GFNLMNDMNLMNLMNLmNLBNLMNFIFNLMNLBNLMNDMNLmNLMNDMNLMNDMNLMNLBNLMNDMNLmNLMNDMNLMNUNLMNLMNDMN' +
  'LMNLmNLBNLMNDMNLMNLGFXFNLMNLBNLMNDMNLmNLMNUNLMNLMNLMNLMNLMNLMNLmNLMNDMNLBNLMNLBNLMNDMNLmNL' +
  'MNDMNLMNUNLMNLMNDMNLMNLmNLBNLMNDMNLMNLGFXFNLMNLBNLMNDMNLmNLMNUNLMNLMNLMNLMNLMNLMNLmNLMNDMN' +
  'LBNLMNDMNLMNLMNLMNLmNLMNDMNLBNLMNFIFNLMNLBNLmNLMNLMNDMNLMNFG';
/** In its four lower rows, the processor lies over this many columns. */
const ZU7_PROCESSOR = 87;

const rows = (count: number, columns: string): RowDescription[] =>
  Array<RowDescription>(count).fill(rowOf(columns));

const hide = (columns: string, count = columns.length): string =>
  columns.slice(0, count).replace(/[LMBDE]/g, (letter) => letter.toLowerCase()) +
  columns.slice(count);

const partOf =
  (family: string) =>
  (
    name: string,
    idcode: number,
    top: RowDescription[],
    rest?: Pick<DeviceDescription, 'dies' | 'jtagIdcode'>,
  ): DeviceDescription => ({ version: 1, name, family, idcode, ...rest, top, bottom: [] });

const ultraScale = partOf('UltraScale');
const plus = partOf('UltraScale+');

function threeDies(name: string, idcode: number): DeviceDescription {
  const die = [rowOf(VU9P_EDGE), ...rows(3, VU9P_EDGE.toUpperCase()), rowOf(VU9P_EDGE)];
  const dies = [
    { idcode, slr: 1 },
    { idcode: 0x04b22093, slr: 0 },
    { idcode: 0x04b24093, slr: 2 },
  ];
  return plus(name, idcode, [...die, ...die, ...die], { dies });
}

export const ULTRASCALE_PARTS = [
  ultraScale('xcku025', 0x03824093, [...rows(3, KU040), ...rows(2, hide(KU040))]),
  ultraScale('xcku035', 0x03823093, rows(5, KU040)),
  ultraScale('xcku040', 0x03822093, rows(5, KU040)),
  plus('xck26', 0x04a49093, rows(4, K26), { jtagIdcode: 0x04724093 }),
  plus('xcku5p', 0x04a62093, rows(4, KU5P)),
  threeDies('xcu200', 0x04b37093),
  threeDies('xcvu9p', 0x04b31093),
  plus('xczu3eg', 0x04a42093, rows(3, ZU3), { jtagIdcode: 0x04710093 }),
  plus('xczu7ev', 0x04a5a093, [...rows(4, hide(ZU7, ZU7_PROCESSOR)), ...rows(2, ZU7)], {
    jtagIdcode: 0x04730093,
  }),
];
