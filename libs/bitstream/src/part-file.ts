// Device tables as files: Project X-Ray's `part.json`, and the compact form that Hotseat stores.
import { z } from 'zod';
import { parseYamlDocument } from '#document';
import { HotseatError } from '#errors';
import { COLUMN_LETTERS } from './devices/column.js';
import { hex32, type DeviceDescription } from './devices/index.js';
import { SERIES7 } from './devices/series7.js';
import { refusePlaceholder } from './problems.js';
import { otherFamilyOf, unsupportedFamily } from './stream/other-families.js';

const VERSION = 1;
/** What the fields of a frame address can hold. */
const MAX_ROWS = 32;
const MAX_COLUMNS = 1024;
/** The letters that claim no more than a frame count shows. */
const LETTER_BY_FRAMES = new Map<number, string>(
  (['C', 'H', 'I', 'K', 'G'] as const).map((letter) => [COLUMN_LETTERS[letter].frames, letter]),
);

const PART_NAME = /^[a-z][a-z0-9]{1,31}$/;
const idcode = z.int().min(0).max(0xffffffff);

/** `part.json` writes a list as an object with the keys 0, 1, 2 and so on. */
const numbered = <Item extends z.ZodType>(item: Item, max: number) =>
  z
    .record(z.string(), item)
    .refine((all) => Object.keys(all).every((key, index) => key === String(index) && index < max), {
      error: `must be numbered from 0 without gaps, up to at most ${max - 1}`,
    })
    .transform((all) => Object.values(all));

const bus = (counts: number[]) =>
  z.object({
    configuration_columns: numbered(z.object({ frame_count: z.literal(counts) }), MAX_COLUMNS),
  });

const half = z.object({
  rows: numbered(
    z.object({
      configuration_buses: z.object({
        CLB_IO_CLK: bus([...LETTER_BY_FRAMES.keys()]),
        BLOCK_RAM: bus([SERIES7.contentFrames]).optional(),
      }),
    }),
    MAX_ROWS,
  ),
});

const partFile = z.object({
  idcode,
  global_clock_regions: z.object({ top: half, bottom: half.optional() }),
});

/**
 * The table of the part in a `part.json`. That file does not tell BRAM from DSP: `bramColumns`
 * does, and without it those columns stay unknown.
 */
export function describePart(
  bytes: Uint8Array,
  name: string,
  { part, bramColumns }: { part: string; bramColumns?: readonly number[] },
): DeviceDescription {
  refusePlaceholder(bytes, name);
  const file = parseYamlDocument(bytes, name, partFile);
  if (!PART_NAME.test(part)) {
    throw new HotseatError('invalid-input', `"${part}" is not a part name. Give one like xc7s50.`);
  }
  const family = otherFamilyOf(file.idcode);
  if (family) throw unsupportedFamily(name, family, file.idcode);

  const unplaced = new Set(bramColumns);
  const letterOf = (frames: number, index: number): string => {
    const letter = LETTER_BY_FRAMES.get(frames) ?? '';
    if (letter !== 'H' || !bramColumns) return letter;
    unplaced.delete(index);
    return bramColumns.includes(index) ? 'B' : 'D';
  };
  const rowsOf = (side?: z.output<typeof half>) =>
    (side?.rows ?? []).map(({ configuration_buses: buses }) => ({
      columns: buses.CLB_IO_CLK.configuration_columns
        .map((column, index) => letterOf(column.frame_count, index))
        .join(''),
      content: buses.BLOCK_RAM?.configuration_columns.length ?? 0,
    }));
  const [top, bottom] = [file.global_clock_regions.top, file.global_clock_regions.bottom];
  const rows = { top: rowsOf(top), bottom: rowsOf(bottom) };
  if (unplaced.size > 0) {
    throw new HotseatError(
      'invalid-input',
      `column ${[...unplaced].join(', ')} of ${name} cannot hold BRAM. Name columns of 28 frames.`,
    );
  }
  return { version: VERSION, name: part, family: SERIES7.name, idcode: file.idcode, ...rows };
}

const rows = z
  .array(
    z.strictObject({
      columns: z.string().min(1).max(MAX_COLUMNS),
      content: z.int().min(0).max(MAX_COLUMNS),
    }),
  )
  .max(MAX_ROWS);

const deviceFile = z.strictObject({
  version: z.literal(VERSION),
  name: z.string().regex(PART_NAME),
  family: z.string(),
  idcode,
  top: rows.min(1),
  bottom: rows,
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
  const legend = Object.entries(COLUMN_LETTERS).map(
    ([letter, { kind }]) => `#   ${letter} ${kind}`,
  );
  const ofHalf = (side: 'top' | 'bottom'): string[] => [
    `${side}:${description[side].length === 0 ? ' []' : ''}`,
    ...description[side].map((row) => `  - { content: ${row.content}, columns: ${row.columns} }`),
  ];
  return [
    '# A Hotseat device table. Rows go outward from the centre, with a letter for each column:',
    ...legend,
    '# Lower case marks a column without tiles. "content" counts the BRAM content columns.',
    `version: ${description.version}`,
    `name: ${description.name}`,
    `family: ${description.family}`,
    `idcode: ${hex32(description.idcode)}`,
    ...ofHalf('top'),
    ...ofHalf('bottom'),
    '',
  ].join('\n');
}
