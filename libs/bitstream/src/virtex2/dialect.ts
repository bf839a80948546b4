import { hex32 } from '../devices/index.js';
import { frameDigest } from '../digest.js';
import type { Dialect, Inspection } from '../inspection.js';
import { decodeVirtex2 } from './decode.js';
import { namesVirtex2 } from './packets.js';

const FAMILY = 'Virtex-II';

const listed = (counts: Record<string, number>): string =>
  Object.entries(counts)
    .map((entry) => entry.join(' '))
    .join(', ');

function inspect(words: Uint32Array, name: string): Inspection {
  const stream = decodeVirtex2(words, name);
  const { device, frames, partial, announced, crcChecks, registers, commands } = stream;
  const written = device.order.filter((address) => frames.has(address)).map(hex32);
  const facts = {
    idcode: hex32(stream.idcode),
    part: device.name,
    frameCount: frames.size,
    frameDigest: frameDigest(frames),
    family: FAMILY,
    partial,
    firstFrame: written.at(0) ?? null,
    lastFrame: written.at(-1) ?? null,
    crcChecked: crcChecks > 0,
    registers,
    commands,
    frameWords: device.frameWords,
    announcedFrameCount: announced.length,
  };
  return {
    facts,
    lines: {
      part: `${device.name} (${FAMILY}, IDCODE ${facts.idcode})`,
      frames: `${frames.size} of ${device.order.length}, ${partial ? 'partial' : 'full'}`,
      addresses: facts.firstFrame && `${facts.firstFrame} to ${facts.lastFrame ?? ''}`,
      'frame digest': facts.frameDigest,
      debug: announced.length > 0 ? `${announced.length} addresses announced, all right` : null,
      CRC: facts.crcChecked ? 'matches' : 'absent, so the frames are unchecked',
      writes: listed(registers),
      commands: listed(commands),
    },
  };
}

export const VIRTEX2_DIALECT: Dialect = {
  claims: namesVirtex2,
  check(words, name) {
    const { device, partial } = decodeVirtex2(words, name);
    return { part: device.name, partial };
  },
  inspect,
};
