import { parseLogicLocations } from '#bitstream';
import {
  type BuriedState,
  checkReveal,
  findBuriedState,
  formatManifest,
  type Manifest,
  mapState,
  parseCellMap,
  type StateMap,
} from '#context';
import { HotseatError } from '#errors';
import { type Build, encodeBuild } from './build.js';
import { groupUploads, type Upload } from './design-files.js';
import { digestOf, sha256 } from './digest.js';
import { explainMisfit } from './fit.js';
import { digestFrames } from './frame-bits.js';
import { MAX_DESIGN_BYTES, MAX_SLOTS, type NamedFile } from './limits.js';
import { readPartial } from './partial.js';
import { describeShell, type Shell } from './shell.js';
import { matchSlot, requirePart } from './slot-match.js';
import { scanLayoutOf, type StateAccessKind, stateOf, stopCyclesOf } from './state.js';

export interface AdmittedBuild {
  /** The SHA-256 of `bytes`. */
  digest: string;
  /** What `decodeBuild` reads. */
  bytes: Uint8Array;
  part: string;
  shellDigest: string;
  slotName: string;
  slotSignature: string;
  stateAccess: StateAccessKind;
  stateClass: string;
  stateBits: number;
  /** That a save reads back: none for scan. */
  stateFrames: number;
  frameCount: number;
  stopCycles: number;
}

export interface AdmittedDesign {
  /** Of frames, state names and the manifest only: not of the files' form, names or order. */
  digest: string;
  preemptible: boolean;
  buried: BuriedState[];
  builds: AdmittedBuild[];
}

interface Accepted {
  fileName: string;
  shell: Shell;
  build: Build;
}

function uncovered(buried: BuriedState[], stateMap: StateMap, manifest?: Manifest): BuriedState[] {
  if (scanLayoutOf(manifest)) return [];
  return manifest?.reveal ? checkReveal(manifest.reveal, stateMap, buried) : buried;
}

function accept(upload: Upload, shells: readonly Shell[], maxBytes: number): Accepted {
  const { partial: file, logicLocations, cellMap, manifest } = upload;
  const partial = readPartial(upload, maxBytes);
  const { shell, slot } = matchSlot(partial, shells);
  const { device, blanking, frames } = partial;
  const sources = {
    region: slot.region,
    locations: logicLocations && parseLogicLocations(logicLocations.bytes, logicLocations.name),
    cellMap: cellMap && parseCellMap(cellMap.bytes, cellMap.name),
  };
  try {
    const stateMap = mapState({ device, frames, ...sources });
    const buried = uncovered(findBuriedState(device, frames, sources), stateMap, manifest);
    return {
      fileName: file.name,
      shell,
      build: { home: slot, blanking, frames, stateMap, buried, manifest },
    };
  } catch (error) {
    if (!(error instanceof HotseatError)) throw error;
    throw new HotseatError(error.code, `${file.name}: ${error.message}`, { cause: error });
  }
}

/** A package may hold builds for slots that no board offers, but one of them must fit somewhere. */
function requireRoom(
  name: string,
  builtFor: Shell,
  accepted: Accepted[],
  shells: readonly Shell[],
): void {
  const samePart = requirePart(name, builtFor.device.name, shells);
  const signatures = new Set(
    samePart.flatMap(({ slots }) => slots.map(({ signature }) => signature)),
  );
  if (accepted.some(({ build }) => signatures.has(build.home.signature))) return;
  const example = explainMisfit(accepted[0].build.home, samePart[0].slots[0]);
  throw new HotseatError(
    'refused',
    `${name} is built for ${describeShell(builtFor)}, and fits no slot of ${samePart.map(describeShell).join(' or ')}: ${String(example)}. Build it for a shell that a board here has.`,
  );
}

function requireFreeSlot(accepted: Accepted[], next: Accepted): void {
  const { location, signature, name } = next.build.home;
  const rival = accepted.find(
    ({ build: { home } }) => home.location === location && home.signature === signature,
  );
  if (!rival) return;
  throw new HotseatError(
    'invalid-input',
    `${rival.fileName} and ${next.fileName} are both builds for slot ${name}. A design has one build for each slot: push different circuits under different names.`,
  );
}

/** The scheduler decides for a whole design whether its jobs need a board that can read back. */
function requireOneAccess(first: Accepted, next: Accepted): void {
  const [a, b] = [first, next].map(({ build }) => stateOf(build).access);
  if (a === b) return;
  throw new HotseatError(
    'invalid-input',
    `${first.fileName} is saved by ${a}, and ${next.fileName} by ${b}. A design's builds are all saved in one way: push these under different names.`,
  );
}

/** Compressed files can stand for far more frames than their size suggests. */
function requireWithinLimits(accepted: Accepted[], maxBytes: number): void {
  const size = accepted.reduce(
    (sum, { build: { home, blanking, frames } }) =>
      sum +
      (blanking.size + frames.size) * home.device.family.frameWords * Uint32Array.BYTES_PER_ELEMENT,
    0,
  );
  if (accepted.length <= MAX_SLOTS && size <= maxBytes) return;
  throw new HotseatError(
    'too-large',
    `a design may have ${MAX_SLOTS} builds and ${maxBytes} bytes of frames. Push fewer builds.`,
  );
}

const contentDigest = ({ home, blanking, frames, stateMap, manifest }: Build): string =>
  digestOf(
    home.device.name,
    digestFrames(blanking),
    digestFrames(frames),
    JSON.stringify(
      stateMap.cells.map(({ kind, address, offset, name }) => [kind, address, offset, name]),
    ),
    ...(manifest ? [formatManifest(manifest)] : []),
  );

function summarise({ shell, build }: Accepted, compact: boolean): AdmittedBuild {
  const { home, frames, stateMap } = build;
  const bytes = encodeBuild(build, { compact });
  const { access, stateClass, bitCount } = stateOf(build);
  return {
    digest: sha256(bytes),
    bytes,
    part: home.device.name,
    shellDigest: shell.digest,
    slotName: home.name,
    slotSignature: home.signature,
    stateAccess: access,
    stateClass,
    stateBits: bitCount,
    stateFrames: access === 'scan' ? 0 : stateMap.frameAddresses.length,
    frameCount: frames.size,
    stopCycles: stopCyclesOf(build.manifest),
  };
}

/**
 * Checks a push (packages, or partials with their clearing, `.ll` and `.cells` files and manifest) against the shells that
 * boards have, and keeps only its frames. Throws at the first file that may not be loaded.
 * `maxBytes` bounds what each file expands to, and the frames of all of them together.
 * `compact` is for builds that are to be stored: see `encodeBuild`.
 */
export function admitDesign(
  files: readonly NamedFile[],
  shells: readonly Shell[],
  { maxBytes = MAX_DESIGN_BYTES, compact = false }: { maxBytes?: number; compact?: boolean } = {},
): AdmittedDesign {
  const accepted: Accepted[] = [];
  for (const { uploads, packaged } of groupUploads(files, maxBytes)) {
    for (const upload of uploads) {
      const next = accept(upload, packaged ? [packaged.shell] : shells, maxBytes);
      requireFreeSlot(accepted, next);
      accepted.push(next);
      requireOneAccess(accepted[0], next);
      requireWithinLimits(accepted, maxBytes);
    }
    if (packaged)
      requireRoom(packaged.name, packaged.shell, accepted.slice(-uploads.length), shells);
  }
  const orderKey = ({ build: { home } }: Accepted): string =>
    `${home.name} ${home.location} ${home.signature}`;
  accepted.sort((a, b) => (orderKey(a) < orderKey(b) ? -1 : 1));
  const buried = accepted.flatMap(({ build }) => build.buried);
  return {
    digest: digestOf(...accepted.map(({ build }) => contentDigest(build)).sort()),
    preemptible: buried.length === 0,
    buried,
    builds: accepted.map((each) => summarise(each, compact)),
  };
}
