// Project X-Ray's `part.json`, for 7-series parts.
import { z } from 'zod';
import { parseYamlDocument } from '#document';
import { HotseatError } from '#errors';
import { familyOfIdcode, SERIES7, type DeviceDescription } from '../devices/index.js';
import { otherFamilyOf, unsupportedFamily } from '../stream/other-families.js';
import { MAX_COLUMNS, MAX_ROWS } from './device-file.js';

/** The letters that claim no more than a frame count shows. */
const LETTER_BY_FRAMES = new Map(
  ['C', 'H', 'I', 'K', 'G'].map((letter) => [SERIES7.columnLetters[letter].frames, letter]),
);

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
  idcode: z.uint32(),
  global_clock_regions: z.object({ top: half, bottom: half.optional() }),
});

/**
 * The table of the part in a `part.json`. That file does not tell BRAM from DSP: `bramColumns`
 * does, and without it those columns stay unknown.
 */
export function readPartJson(
  bytes: Uint8Array,
  name: string,
  bramColumns?: readonly number[],
): Omit<DeviceDescription, 'version' | 'name'> {
  const { idcode } = parseYamlDocument(bytes, name, partFile.pick({ idcode: true }));
  const other = otherFamilyOf(idcode);
  if (other) throw unsupportedFamily(name, other, idcode);
  const family = familyOfIdcode(idcode) ?? SERIES7;
  if (family !== SERIES7) {
    throw new HotseatError(
      'unsupported',
      `${name} is of an ${family.name} part, and does not say what its columns hold. ` +
        "Give Bitfiltrator's device summary of the part.",
    );
  }
  const file = parseYamlDocument(bytes, name, partFile);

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
  return { family: SERIES7.name, idcode, ...rows };
}
