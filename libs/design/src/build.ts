import { Buffer } from 'node:buffer';
import { findDevice, type Frames } from '#bitstream';
import { decodePasses, encodePasses } from '#codecs';
import {
  type BuriedState,
  decodeStateMap,
  encodeStateMap,
  type Manifest,
  type StateMap,
} from '#context';
import { bytesOf, type Format, pack, unpack, wordsOf } from './container.js';
import { ascending } from './frame-bits.js';
import { MAX_DESIGN_BYTES } from './limits.js';
import { slotOfSections, slotSections } from './shell-format.js';
import type { Slot } from './shell.js';

const FORMAT: Format = {
  magic: 'HSBD',
  version: 3,
  title: 'the stored build',
  maxBytes: MAX_DESIGN_BYTES,
};

/** An admitted partial: frames only, with none of the tenant's packets. */
export interface Build {
  /** The slot that it was made for. It fits every slot with the same signature. */
  readonly home: Slot;
  /**
   * What disconnects a module: the partial's first pass, or on UltraScale its clearing file, which
   * is loaded when this module leaves. Empty if there is neither.
   */
  readonly blanking: Frames;
  readonly frames: Frames;
  readonly stateMap: StateMap;
  readonly buried: BuriedState[];
  readonly manifest?: Manifest;
}

export type BuildOutline = Omit<Build, 'blanking' | 'frames'>;

type Passes = Pick<Build, 'blanking' | 'frames'>;

interface Header {
  part: string;
  buried: BuriedState[];
  manifest?: Manifest;
  /** Set if the frames went through version 1 of the frame codec. */
  codec?: 1;
}

/** Each frame lies beside its blanking, where deflate can see how much they share. */
function frameRecords({ blanking, frames }: Build): Uint8Array {
  const records = ascending(frames).flatMap(([address, words]) => {
    const passes = [blanking.get(address) ?? [], words].flat();
    return [Uint32Array.of(address, passes.length), ...passes];
  });
  return Buffer.concat(records.map(bytesOf));
}

function readRecords(records: Uint8Array, frameWords: number): Passes {
  const words = wordsOf(records);
  const blanking: Frames = new Map();
  const frames: Frames = new Map();
  for (let at = 0; at < words.length;) {
    const address = words[at++];
    const passes = words[at++] === 2 ? [blanking, frames] : [frames];
    for (const pass of passes) pass.set(address, words.slice(at, (at += frameWords)));
  }
  return { blanking, frames };
}

/** `compact` spends up to seconds on the frame codec, and as long again in each `decodeBuild`. */
export function encodeBuild(build: Build, { compact = false } = {}): Uint8Array {
  const { home, buried, manifest } = build;
  const coded = compact ? encodePasses(home.device, build, home.staticRouting) : undefined;
  const header: Header = { part: home.device.name, buried, manifest, codec: coded && 1 };
  // Each build has the oldest version that can hold it.
  return pack({ ...FORMAT, version: coded ? 3 : manifest ? 2 : 1 }, [
    Buffer.from(JSON.stringify(header)),
    coded ?? frameRecords(build),
    encodeStateMap(build.stateMap),
    ...slotSections(build.home),
  ]);
}

function open<T>(
  bytes: Uint8Array,
  read: (outline: BuildOutline, passes: () => Passes, coded?: Uint8Array) => T,
): T {
  return unpack(FORMAT, bytes, ([header, records, stateMap, ...slot]) => {
    const { part, buried, manifest, codec } = JSON.parse(header.toString()) as Header;
    const device = findDevice(part);
    const home = slotOfSections(device, slot);
    const outline = {
      home,
      stateMap: decodeStateMap(stateMap),
      buried,
      ...(manifest && { manifest }),
    };
    return read(
      outline,
      () =>
        codec
          ? decodePasses(records, home.staticRouting)
          : readRecords(records, device.family.frameWords),
      codec && records,
    );
  });
}

export const decodeBuild = (bytes: Uint8Array): Build =>
  open(bytes, (outline, passes) => ({ ...outline, ...passes() }));

/** As `decodeBuild`, but the caller runs `decodePasses`, if the build needs it, where it likes. */
export const decodeBuildWith = async (
  bytes: Uint8Array,
  decode: (coded: Uint8Array, shared: Frames) => Promise<Passes>,
): Promise<Build> => {
  const [outline, passes] = open(
    bytes,
    (read, plain, coded) =>
      [read, coded ? decode(coded, read.home.staticRouting) : plain()] as const,
  );
  return { ...outline, ...(await passes) };
};

/** All but the frames, which take most of the time. */
export const decodeBuildOutline = (bytes: Uint8Array): BuildOutline =>
  open(bytes, (outline) => outline);
