// The device summaries of Bitfiltrator (EPFL), for UltraScale and UltraScale+ parts.
import { z } from 'zod';
import { parseYamlDocument } from '#document';
import { HotseatError } from '#errors';
import { familyOfIdcode, hex32, isClb, MAX_DIES } from '../devices/index.js';
import type { ColumnKind, DeviceDescription, Family } from '../devices/index.js';
import { MAX_COLUMNS, MAX_ROWS } from './device-file.js';

const columnsBySite = z.record(z.string(), z.int()).default({});
const rowSchema = z.object({
  clb_colMajors: columnsBySite,
  clb_tileTypes: z.record(z.string(), z.string()).default({}),
  dsp_colMajors: columnsBySite,
  bram_reg_colMajors: columnsBySite,
  num_minors_per_std_colMajor: z.array(z.int()).min(1).max(MAX_COLUMNS),
  num_minors_per_bram_content_colMajor: z.array(z.int()).max(MAX_COLUMNS),
});

const listed = <Item extends z.ZodType>(item: Item, max: number) =>
  z
    .record(z.string(), item)
    .transform((all) => Object.values(all))
    .refine(({ length }) => length >= 1 && length <= max, { error: `must have 1 to ${max}` });

const dieSchema = z.object({
  slr_idx: z.int(),
  config_order_idx: z.int(),
  idcode: z.string().regex(/^0x[\da-f]{8}$/i, 'expected an IDCODE, such as 0x04a5a093'),
  rowMajors: listed(rowSchema, MAX_ROWS),
});
const summarySchema = z.object({ device: z.string(), slrs: listed(dieSchema, MAX_DIES) });

type Row = z.output<typeof rowSchema>;

/** The columns of a row that have sites which a design can use. */
const sitesOf = (row: Row): Map<number, ColumnKind> =>
  new Map<number, ColumnKind>([
    ...Object.entries(row.clb_colMajors).map(([x, column]): [number, ColumnKind] => [
      column,
      /^CLE_?M/.test(row.clb_tileTypes[x] ?? '') ? 'clblm' : 'clbll',
    ]),
    ...Object.values(row.dsp_colMajors).map((column) => [column, 'dsp'] as const),
    ...Object.values(row.bram_reg_colMajors).map((column) => [column, 'bram'] as const),
  ]);

/** Without sites to say more, a column gets the letter that claims no more than its frames show. */
function letterOf(family: Family, frames: number, wanted?: ColumnKind): string | undefined {
  return Object.entries(family.columnLetters).find(([, each]) => {
    const hasSites = isClb(each) || each.kind === 'bram' || each.kind === 'dsp';
    return each.frames === frames && (wanted ? each.kind === wanted : !hasSites);
  })?.[0];
}

export function readDeviceSummary(
  bytes: Uint8Array,
  name: string,
): Omit<DeviceDescription, 'version' | 'name'> & { device: string } {
  const { device, slrs } = parseYamlDocument(bytes, name, summarySchema);
  const dies = slrs
    .toSorted((a, b) => a.config_order_idx - b.config_order_idx)
    .map(({ idcode, slr_idx: slr }) => ({ idcode: Number(idcode), slr }));
  const [{ idcode }] = dies;
  const family = familyOfIdcode(idcode);
  const refuse = (problem: string): never => {
    throw new HotseatError('unsupported', `${name} ${problem}. Check that it is the right file.`);
  };
  if (family?.masking !== 'tiles') return refuse(`has IDCODE ${hex32(idcode)}, of another family`);

  const rows = slrs.toSorted((a, b) => a.slr_idx - b.slr_idx).flatMap((die) => die.rowMajors);
  // A column that has sites in one row and none in another lies under a hard block there.
  const anywhere = new Map(rows.flatMap((row) => [...sitesOf(row)]));
  const top = rows.map((row) => {
    const here = sitesOf(row);
    const letters = row.num_minors_per_std_colMajor.map((frames, column) => {
      const own = here.has(column) ? letterOf(family, frames, here.get(column)) : undefined;
      const hidden = anywhere.has(column) && letterOf(family, frames, anywhere.get(column));
      const letter = own ?? (hidden ? hidden.toLowerCase() : letterOf(family, frames));
      return letter ?? refuse(`gives column ${column} ${frames} frames, like no known column`);
    });
    return { columns: letters.join(''), content: row.num_minors_per_bram_content_colMajor.length };
  });
  return { device, family: family.name, idcode, ...(dies.length > 1 && { dies }), top, bottom: [] };
}
