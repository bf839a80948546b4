import { Buffer } from 'node:buffer';
import { z } from 'zod';
import { type Device, geometrySchema } from '#bitstream';
import { type Format, pack, unpack } from './container.js';
import { packBits, unpackBits } from './frame-bits.js';
import { MAX_ROUTING_BYTES, MAX_SLOTS } from './limits.js';
import { geometryOf, resolvePart } from './part.js';
import { defineShell, defineSlot, type Shell, type Slot } from './shell.js';

const FORMAT: Format = {
  magic: 'HSSH',
  version: 1,
  title: 'the stored shell',
  maxBytes: MAX_ROUTING_BYTES,
};

const slotSchema = z.object({
  name: z.string(),
  columns: z.array(z.tuple([z.int(), z.int()])),
  pins: z.string().optional(),
});
const shellSchema = z.object({
  part: z.string(),
  geometry: geometrySchema,
  staticDigest: z.string().optional(),
});

export const SECTIONS_PER_SLOT = 3;

export function slotSections({ name, region, pins, mask, staticRouting }: Slot): Uint8Array[] {
  const columns = region.columns.map(({ row, column }) => [row, column]);
  return [
    Buffer.from(JSON.stringify({ name, columns, pins })),
    packBits(mask),
    packBits(staticRouting),
  ];
}

export function slotOfSections(device: Device, [header, mask, routing]: Buffer[]): Slot {
  const { name, columns, pins } = slotSchema.parse(JSON.parse(header.toString()));
  return defineSlot(device, {
    name,
    region: { columns: columns.map(([row, column]) => ({ row, column })) },
    mask: unpackBits(device, mask),
    staticRouting: unpackBits(device, routing),
    pins,
  });
}

export function encodeShell({ device, slots, staticDigest }: Shell): Uint8Array {
  const header = { part: device.name, geometry: geometryOf(device), staticDigest };
  return pack(FORMAT, [Buffer.from(JSON.stringify(header)), ...slots.flatMap(slotSections)]);
}

/** An operator's shell makes its part known. One from a tenant's package must not: `learnPart: false`. */
export function decodeShell(bytes: Uint8Array, { learnPart = true } = {}): Shell {
  return unpack(FORMAT, bytes, ([header, ...sections]) => {
    const { part, geometry, staticDigest } = shellSchema.parse(JSON.parse(header.toString()));
    const device = resolvePart(part, learnPart ? geometry : undefined);
    const count = z
      .int()
      .max(MAX_SLOTS)
      .parse(sections.length / SECTIONS_PER_SLOT);
    const slots = Array.from({ length: count }, (_, at) =>
      slotOfSections(device, sections.slice(at * SECTIONS_PER_SLOT)),
    );
    return defineShell(device, slots, staticDigest);
  });
}
