import { z } from 'zod';
import { type Device, findDevice, lookUpDevice, registerDevice } from '#bitstream';

const MAX_ROWS = 32;
/** The width of a frame address's column field. */
const MAX_COLUMNS = 1024;

const rows = z
  .array(
    z.strictObject({
      columns: z.string().max(MAX_COLUMNS),
      content: z.int().min(0).max(MAX_COLUMNS),
    }),
  )
  .max(MAX_ROWS);

/** A part's table, which travels with a shell so that a part added on one machine works on all. */
export const geometrySchema = z.strictObject({
  family: z.string(),
  idcode: z.uint32(),
  top: rows,
  bottom: rows,
});

type Geometry = z.infer<typeof geometrySchema>;

export const geometryOf = ({ description: { family, idcode, top, bottom } }: Device): Geometry => ({
  family,
  idcode,
  top: [...top],
  bottom: [...bottom],
});

/** A known part's own table is never replaced. */
export function resolvePart(name: string, geometry?: Geometry): Device {
  if (!geometry) return findDevice(name);
  return (
    lookUpDevice(name) ??
    lookUpDevice(geometry.idcode) ??
    registerDevice({ version: 1, name, ...geometry })
  );
}
