import { InvalidArgumentError } from 'commander';
import type { OrcaExpectation } from '#bitstream';
import { HotseatError } from '#errors';

export interface DeviceOptions {
  part?: string[];
  partId?: number[];
}

export function partId(text: string): number {
  if (/^(0x)?0*[0-9a-f]{1,5}$/i.test(text)) return parseInt(text, 16);
  throw new InvalidArgumentError('Give 20 bits in hexadecimal, such as 0x1a2b3.');
}

export function wholeNumber(text: string): number {
  if (/^\d{1,6}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number, from 0.');
}

/** With commas, or by repeating the option. */
export const listOf =
  <T>(parse: (text: string) => T) =>
  (text: string, before: T[] = []): T[] => [
    ...before,
    ...text.split(',').map((item) => parse(item.trim())),
  ];

export async function expectedDevices({
  part = [],
  partId: ids = [],
}: DeviceOptions): Promise<OrcaExpectation[]> {
  const { findOrcaPart } = await import('#bitstream/devices');
  if (part.length > 0 && ids.length > 0 && part.length !== ids.length) {
    throw new HotseatError(
      'invalid-input',
      `--part names ${part.length} devices, and --part-id ${ids.length}. Give one of each for every device.`,
    );
  }
  const parts = part.map(findOrcaPart);
  return Array.from({ length: Math.max(part.length, ids.length) }, (_, at) => ({
    part: parts.at(at),
    partId: ids.at(at),
  }));
}
