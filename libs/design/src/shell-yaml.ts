import { Buffer } from 'node:buffer';
import { deflateSync, inflateSync } from 'node:zlib';
import { z } from 'zod';
import { type Device, type Frames, geometrySchema, type Region } from '#bitstream';
import { HotseatError } from '#errors';
import { columnRanges } from './columns.js';
import { HEX_DIGEST } from './digest.js';
import { packBits, unpackBits } from './frame-bits.js';
import { MAX_ROUTING_BYTES, MAX_SLOTS } from './limits.js';
import { geometryOf, resolvePart } from './part.js';
import { defineShell, defineSlot, NAME_PATTERN, NAME_RULE, type Shell } from './shell.js';

const RANGES = /^\s*\d+(\s*-\s*\d+)?(\s*,\s*\d+(\s*-\s*\d+)?)*\s*$/;
const BASE64_LINE = /.{1,88}/g;

/** YAML reads `0` and `28` as numbers, even where they are names or ranges. */
const text = z.preprocess(
  (value) => (Number.isInteger(value) ? String(value) : value),
  z.string().trim(),
);
export const nameSchema = text.pipe(z.string().regex(NAME_PATTERN, NAME_RULE));

const slotSchema = z.strictObject({
  name: nameSchema,
  region: z.array(
    z.strictObject({
      row: z.int().min(0),
      columns: text.pipe(
        z.string().max(4096).regex(RANGES, 'expected column numbers, such as 20-31, 34'),
      ),
    }),
  ),
  pins: nameSchema.optional(),
  mask: z.string().optional(),
  staticRouting: z.string().optional(),
});

export const shellSchema = z.strictObject({
  part: z.string().trim(),
  geometry: geometrySchema.optional(),
  staticDigest: z.string().regex(HEX_DIGEST, 'expected 64 hex digits').optional(),
  slots: z.array(slotSchema).max(MAX_SLOTS),
});

type ShellFields = z.infer<typeof shellSchema>;

/** Runs one step of reading, and blames any failure on the field at `path`. */
export type Blame = <T>(path: PropertyKey[], step: () => T) => T;

function regionOf(device: Device, rows: ShellFields['slots'][number]['region']): Region {
  const columns = rows.flatMap(({ row, columns: ranges }) =>
    ranges.split(',').flatMap((range) => {
      const [first, last = first] = range
        .split('-')
        .map((end) => device.column(row, Number(end)).index);
      if (last < first)
        throw new HotseatError(
          'invalid-input',
          `${range.trim()} runs backwards. Write ${last}-${first}.`,
        );
      return Array.from({ length: last - first + 1 }, (_, step) => ({ row, column: first + step }));
    }),
  );
  return { columns };
}

function formatBits(frames: Frames): string {
  const lines =
    deflateSync(packBits(frames), { level: 9 }).toString('base64').match(BASE64_LINE) ?? [];
  return lines.join('\n');
}

export function shellOfFields(fields: ShellFields, blame: Blame): Shell {
  const device = blame(['part'], () => resolvePart(fields.part, fields.geometry));
  let room = MAX_ROUTING_BYTES;
  const parseBits = (base64: string): Frames => {
    try {
      const bytes = inflateSync(Buffer.from(base64, 'base64'), { maxOutputLength: room });
      room -= bytes.length;
      return unpackBits(device, bytes);
    } catch (cause) {
      throw new HotseatError(
        'corrupt',
        'is damaged, or belongs to another part. Import the board again.',
        { cause },
      );
    }
  };
  const slots = fields.slots.map((slot, at) => {
    const bits = (key: 'mask' | 'staticRouting'): Frames | undefined => {
      const base64 = slot[key];
      return base64 === undefined ? undefined : blame(['slots', at, key], () => parseBits(base64));
    };
    const definition = {
      ...slot,
      region: blame(['slots', at, 'region'], () => regionOf(device, slot.region)),
      mask: bits('mask'),
      staticRouting: bits('staticRouting'),
    };
    return blame(['slots', at], () => defineSlot(device, definition));
  });
  return blame(['slots'], () => defineShell(device, slots, fields.staticDigest));
}

export const fieldsOfShell = ({ device, staticDigest, slots }: Shell): ShellFields => ({
  part: device.name,
  staticDigest,
  slots: slots.map(({ name, region, pins, mask, staticRouting }) => ({
    name,
    region: columnRanges(region),
    pins,
    mask: formatBits(mask),
    staticRouting: staticRouting.size > 0 ? formatBits(staticRouting) : undefined,
  })),
  geometry: geometryOf(device),
});
