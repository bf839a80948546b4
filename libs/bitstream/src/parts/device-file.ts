// Device tables in the compact form that Hotseat stores.
import { z } from 'zod';
import { parseYamlDocument } from '#document';
import { HotseatError } from '#errors';
import { FAMILIES, hex32, MAX_DIES, type DeviceDescription } from '../devices/index.js';

const VERSION = 1;
/** What the fields of a frame address can hold. */
export const MAX_ROWS = 32;
export const MAX_COLUMNS = 1024;
export const PART_NAME = /^[a-z][a-z0-9]{1,31}$/;

const rows = z
  .array(
    z.strictObject({
      columns: z.string().min(1).max(MAX_COLUMNS),
      content: z.int().min(0).max(MAX_COLUMNS),
    }),
  )
  .max(MAX_ROWS);

const die = z.strictObject({ idcode: z.uint32(), slr: z.int().min(0) });

/** A part's table, less its name. */
export const geometrySchema = z.strictObject({
  family: z.string(),
  idcode: z.uint32(),
  jtagIdcode: z.uint32().optional(),
  dies: z.array(die).min(2).max(MAX_DIES).optional(),
  top: rows.min(1),
  bottom: rows,
});

const deviceFile = geometrySchema.extend({
  version: z.literal(VERSION),
  name: z.string().regex(PART_NAME),
});

export function parseDeviceFile(bytes: Uint8Array, name: string): DeviceDescription {
  const { version } = parseYamlDocument(bytes, name, z.object({ version: z.int() }));
  if (version > VERSION) {
    throw new HotseatError(
      'unsupported',
      `${name} is a device table of version ${version}, and this Hotseat reads version ` +
        `${VERSION}. Upgrade Hotseat.`,
    );
  }
  return parseYamlDocument(bytes, name, deviceFile);
}

export function formatDeviceFile(description: DeviceDescription): string {
  const { family, jtagIdcode, dies } = description;
  const letters = FAMILIES.find(({ name }) => name === family)?.columnLetters ?? {};
  const ofHalf = (side: 'top' | 'bottom'): string[] => [
    `${side}:${description[side].length === 0 ? ' []' : ''}`,
    ...description[side].map((row) => `  - { content: ${row.content}, columns: ${row.columns} }`),
  ];
  const ofDie = (each: { idcode: number; slr: number }): string =>
    `  - { slr: ${each.slr}, idcode: ${hex32(each.idcode)} }`;
  return [
    '# A Hotseat device table. Top rows go upward and bottom rows downward, with a letter for each column:',
    ...Object.entries(letters).map(
      ([letter, { kind, frames }]) => `#   ${letter} ${kind}, ${frames} frames`,
    ),
    '# Lower case marks a column without tiles. "content" counts the BRAM content columns.',
    `version: ${description.version}`,
    `name: ${description.name}`,
    `family: ${family}`,
    `idcode: ${hex32(description.idcode)}`,
    ...(jtagIdcode === undefined ? [] : [`jtagIdcode: ${hex32(jtagIdcode)}`]),
    ...(dies ? ['dies:', ...dies.map(ofDie)] : []),
    ...ofHalf('top'),
    ...ofHalf('bottom'),
    '',
  ].join('\n');
}
