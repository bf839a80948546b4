// What a stream of 7-series, UltraScale or UltraScale+ packets holds.
import { familyOfIdcode, hex32, lookUpDevice, type Family } from '../devices/index.js';
import { frameDigest } from '../digest.js';
import { framesWithWrongEcc } from '../ecc.js';
import type { Dialect, Inspection } from '../inspection.js';
import { checkStream, eachDie, type StreamSummary } from './check.js';
import { decodeChecked, type DecodedStream } from './decode.js';

const NAMED_FRAMES = 4;

const counted = (counts: StreamSummary['registers']): string =>
  Object.entries(counts)
    .map(([name, count]) => `${name} ${count ?? 0}`)
    .join(', ');

function aboutPackets(packets: StreamSummary) {
  const dies = eachDie(packets);
  const crcChecked = dies.every((die) => die.crcChecked);
  const idcodes = dies.map(({ idcode }) => (idcode === undefined ? null : hex32(idcode)));
  const { registers, commands } = packets;
  return {
    facts: { dies: idcodes, crcChecked, registers, commands },
    lines: {
      dies: dies.length > 1 ? idcodes.map((idcode) => idcode ?? 'unnamed').join(', ') : undefined,
      CRC: crcChecked ? 'matches' : 'absent, so the frames are unchecked',
      writes: counted(registers),
      commands: counted(commands),
    },
  };
}

function describeEcc(wrong: string[]): string {
  if (wrong.length === 0) return 'matches in every logic frame';
  const more = wrong.length > NAMED_FRAMES ? ` and ${wrong.length - NAMED_FRAMES} more` : '';
  return `differs in ${wrong.slice(0, NAMED_FRAMES).join(', ')}${more}`;
}

function withGeometry(stream: DecodedStream): Inspection {
  const { device, frames, blanking, mask, partial } = stream;
  const packets = aboutPackets(stream.packets);
  const addresses = Uint32Array.from(frames.keys()).sort();
  const [firstFrame, lastFrame] = [addresses.at(0), addresses.at(-1)].map((address) =>
    address === undefined ? null : hex32(address),
  );
  const facts = {
    idcode: hex32(stream.idcode),
    part: device.name,
    frameCount: frames.size,
    frameDigest: frameDigest(frames),
    family: device.family.name,
    partial,
    firstFrame,
    lastFrame,
    blankingFrameCount: blanking.size,
    maskFrameCount: mask.size,
    wrongEccFrames: framesWithWrongEcc(device, frames).map(hex32),
    lacks: null,
    ...packets.facts,
  };
  const lines = {
    part: `${device.name} (${device.family.name}, IDCODE ${facts.idcode})`,
    frames: `${frames.size} of ${device.frameCount}, ${partial ? 'partial' : 'full'}`,
    addresses: firstFrame && lastFrame && `${firstFrame} to ${lastFrame}`,
    'frame digest': facts.frameDigest,
    blanking: blanking.size > 0 ? `${blanking.size} frames` : 'none',
    mask: mask.size > 0 ? `${mask.size} frames` : 'none',
    ECC: describeEcc(facts.wrongEccFrames),
    ...packets.lines,
  };
  return { facts, lines };
}

function withoutGeometry(summary: StreamSummary, idcode: string, family: Family): Inspection {
  const packets = aboutPackets(summary);
  const lacks =
    `the geometry of the part with IDCODE ${idcode}, so its frames cannot be placed, nor their ` +
    'ECC checked. Add it with `hotseat device import`.';
  const unknown = { part: null, frameCount: null, frameDigest: null };
  return {
    facts: { idcode, ...unknown, family: family.name, lacks, ...packets.facts },
    lines: { part: `unknown (${family.name}, IDCODE ${idcode})`, ...packets.lines, lacks },
  };
}

/** It takes whatever no other dialect claims, and names a family that it does not know. */
export const DEVICE_DIALECT: Omit<Dialect, 'claims'> = {
  check(words, name) {
    const packets = checkStream(words, name);
    const device = lookUpDevice(packets.idcode ?? 0);
    return { part: device?.name, partial: !!device && decodeChecked(words, name, packets).partial };
  },
  inspect(words, name) {
    const packets = checkStream(words, name);
    const { idcode = 0 } = packets;
    const family = lookUpDevice(idcode) ? undefined : familyOfIdcode(idcode);
    return family
      ? withoutGeometry(packets, hex32(idcode), family)
      : withGeometry(decodeChecked(words, name, packets));
  },
};
