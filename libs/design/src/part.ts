import type { z } from 'zod';
import { type Device, findDevice, lookUpDevice, registerDevice } from '#bitstream';
import type { geometrySchema } from '#bitstream';

type Geometry = z.infer<typeof geometrySchema>;

/** A part's table, which travels with a shell so that a part added on one machine works on all. */
export function geometryOf({ description }: Device): Geometry {
  const { family, idcode, jtagIdcode, dies, top, bottom } = description;
  return { family, idcode, jtagIdcode, dies: dies?.slice(), top: [...top], bottom: [...bottom] };
}

/** A known part's own table is never replaced. */
export function resolvePart(name: string, geometry?: Geometry): Device {
  if (!geometry) return findDevice(name);
  return (
    lookUpDevice(name) ??
    lookUpDevice(geometry.idcode) ??
    registerDevice({ version: 1, name, ...geometry })
  );
}
