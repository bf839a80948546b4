import { z } from 'zod';
import { parseYamlDocument } from '#document';
import { HotseatError } from '#errors';
import type { DeviceDescription } from '../devices/index.js';
import { refusePlaceholder } from '../problems.js';
import { readDeviceSummary } from './bitfiltrator.js';
import { PART_NAME } from './device-file.js';
import { readPartJson } from './xray.js';

interface PartOptions {
  /** The part's name. A device summary has its own, and a `part.json` none. */
  part?: string;
  /** Gives the name, where neither of those does. */
  otherwise?: () => string;
  bramColumns?: readonly number[];
}

/** The table of a part, from Project X-Ray's `part.json` or from Bitfiltrator's device summary. */
export function describePart(
  bytes: Uint8Array,
  name: string,
  options: PartOptions,
): DeviceDescription {
  refusePlaceholder(bytes, name);
  const { slrs } = parseYamlDocument(bytes, name, z.object({ slrs: z.unknown().optional() }));
  const { device, ...geometry } = slrs
    ? readDeviceSummary(bytes, name)
    : { device: undefined, ...readPartJson(bytes, name, options.bramColumns) };
  const part = (options.part ?? device ?? options.otherwise?.() ?? '').toLowerCase();
  if (PART_NAME.test(part)) return { version: 1, name: part, ...geometry };
  throw new HotseatError('invalid-input', `"${part}" is not a part name. Give one like xc7s50.`);
}
