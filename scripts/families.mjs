// Writes the tables of docs/families.md from the device data. With --check, fails if they are stale.
import { fileURLToPath } from 'node:url';
import { familySupport, FEATURES } from '../dist/libs/bitstream/src/devices/index.js';
import { table, withTables, writeOrCheck } from './generated-files.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const PAGE = 'docs/families.md';
const families = familySupport();
const figure = (value) => value.toLocaleString('en-US');

const features = table(
  ['', ...families.map(({ name, page }) => `[${name}](${page})`)],
  Object.entries(FEATURES).map(([feature, title]) => [
    title,
    ...families.map((family) => family.features[feature] ?? '—'),
  ]),
);

const parts = table(
  ['Family', 'Part', 'Dies', 'Frames', 'Bits in a frame', 'A real file decodes'],
  families.flatMap((family) =>
    family.parts.map(({ name, dies, frames, frameBits, realFile }, at) => [
      at === 0 ? family.name : '',
      name,
      ...[dies, frames, frameBits].map(figure),
      realFile ? 'Yes' : 'None at hand',
    ]),
  ),
);

writeOrCheck(
  { [PAGE]: await withTables(PAGE, 'families', { features, parts }) },
  { source: 'the device data', script: 'families' },
);
