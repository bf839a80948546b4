import { createHash } from 'node:crypto';
import { HotseatError } from '#errors';
import { ORCA_FAMILY } from '../devices/index.js';
import type { BitstreamForm } from '../forms/bitstream.js';
import type { FileFormat, Inspection } from '../inspection.js';
import { decodeOrca, type OrcaExpectation } from './decode.js';
import { isOrcaFile, readOrcaFile, writeOrcaFile, type OrcaFile } from './file.js';
import { inOrder, partIdText, type OrcaLoad } from './load.js';

/** The document's standard PROM file suits a byte-wide bus as it is, so we take it as mirrored. */
const FORMS: Partial<Record<BitstreamForm, Omit<OrcaFile, 'stream'>>> = {
  bit: { form: 'bit', mirrored: false },
  bin: { form: 'bit', mirrored: false },
  'bin-bit-reversed': { form: 'bit', mirrored: true },
  rbt: { form: 'rbt', mirrored: false },
  mcs: { form: 'mcs', mirrored: true },
};

/** Of what the loads leave in cleared devices, so that skipping zero frames does not change it. */
function digestOf(loads: OrcaLoad[]): string {
  const hash = createHash('sha256');
  for (const [index, frames] of loads.flatMap((load) => [load.frames, load.blocks]).entries()) {
    for (const [address, data] of inOrder(frames)) {
      if (data.some(Boolean)) hash.update(`${index} ${address} ${data.length} `).update(data);
    }
  }
  return hash.digest('hex');
}

function describe({ part, partId, addressing, frames, blocks }: OrcaLoad): string {
  return [
    ...(part ? [`${part.name}, ${frames.size} of ${part.frameCount} frames`] : ['no array frames']),
    `${blocks.size} RAM block${blocks.size === 1 ? '' : 's'}`,
    partId === undefined ? 'no ID frame' : `part ID ${partIdText(partId)}`,
    `${addressing === 'explicit' ? 'explicit' : 'incremental'} addresses`,
  ].join(', ');
}

export function inspectOrca(
  bytes: Uint8Array,
  name: string,
  expected: OrcaExpectation[] = [],
): Inspection {
  const { form, mirrored, stream } = readOrcaFile(bytes, name);
  const { lengthCount, loads } = decodeOrca(stream, name, expected);
  const devices = loads.map(({ part, partId, addressing, frames, blocks }) => ({
    part: part?.name ?? null,
    partId: partId === undefined ? null : partIdText(partId),
    addressing,
    frameCount: frames.size,
    ramBlocks: inOrder(blocks).map(([address]) => address),
  }));
  const frameDigest = digestOf(loads);
  const label = (position: number): string => (loads.length > 1 ? `device ${position}` : 'device');
  return {
    facts: {
      idcode: devices[0].partId,
      part: devices[0].part,
      family: ORCA_FAMILY.name,
      frameCount: devices.reduce((sum, device) => sum + device.frameCount, 0),
      frameDigest,
      form,
      mirrored,
      lengthCount,
      devices,
      checkedAgainst: ORCA_FAMILY.checkedAgainst,
    },
    lines: {
      family: `${ORCA_FAMILY.name} (built from the vendor's document alone)`,
      form: `${form}${mirrored ? ', mirrored' : ''}, length count ${lengthCount}`,
      ...Object.fromEntries(loads.map((load, position) => [label(position), describe(load)])),
      'frame digest': frameDigest,
      checks: 'alignment, checksums and length count pass',
      'part ID': expected.some(({ partId }) => partId !== undefined)
        ? 'matches'
        : 'not compared: give it to `hotseat orca check --part-id`',
    },
  };
}

export const ORCA_FORMAT: FileFormat = {
  claims: isOrcaFile,
  inspect: (bytes, name) => inspectOrca(bytes, name),
  convert(bytes, name, form) {
    const target = FORMS[form];
    if (!target) {
      throw new HotseatError(
        'unsupported',
        `${name} is an ORCA stream, which has no 32-bit words to swap. Choose one of ` +
          `${Object.keys(FORMS).join(', ')}.`,
      );
    }
    const { stream } = readOrcaFile(bytes, name);
    decodeOrca(stream, name);
    return writeOrcaFile({ ...target, stream });
  },
};
