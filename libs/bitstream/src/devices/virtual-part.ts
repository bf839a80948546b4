import type { DeviceDescription } from './description.js';
import { rectangle, type Region } from './region.js';

const LEFT_SLOT = 'MLMBMLDMMLML';
const RIGHT_SLOT = 'MMDLMMLBMLML';
const ROW = { columns: `IKLM${LEFT_SLOT}K${RIGHT_SLOT}LMKI`, content: 2 };

/** The part that only the emulator implements. JEDEC gives its manufacturer code to nobody. */
export const VIRTUAL_PART: DeviceDescription = {
  version: 1,
  name: 'hsv1',
  family: '7-series',
  idcode: 0x01e5a7ff,
  virtual: true,
  top: [ROW],
  bottom: [ROW],
};

/** The default shell's slots. `s0` and `s1` have the same columns; `s2` has them in another order. */
export const VIRTUAL_SLOTS: readonly { readonly name: string; readonly region: Region }[] = [
  { name: 's0', region: rectangle({ rows: [1, 1], columns: [4, 15] }) },
  { name: 's1', region: rectangle({ rows: [0, 0], columns: [4, 15] }) },
  { name: 's2', region: rectangle({ rows: [1, 1], columns: [17, 28] }) },
];
