import { type Manifest, parseManifest } from '#context';
import { HotseatError } from '#errors';
import { isZip } from './archive.js';
import { MAX_DESIGN_BYTES, MAX_DESIGN_FILES, type NamedFile } from './limits.js';
import { readPackage } from './package.js';
import { CLEARING_ENDING, isClearingFile, type PartialFiles } from './partial.js';
import { invalid } from './rules/rules.js';
import type { Shell } from './shell.js';

/** A partial with the files that name its state. */
export interface Upload extends PartialFiles {
  logicLocations?: NamedFile;
  cellMap?: NamedFile;
  manifest?: Manifest;
}

/** A package brings the shell that it was built for. Loose partials do not. */
export interface UploadGroup {
  uploads: Upload[];
  packaged?: { name: string; shell: Shell };
}

type Role = 'logicLocations' | 'cellMap' | 'clearing';

function roleOf(file: NamedFile, maxBytes: number): Role | undefined {
  if (/\.ll(\.gz)?$/i.test(file.name)) return 'logicLocations';
  if (/\.cells$/i.test(file.name)) return 'cellMap';
  return isClearingFile(file, maxBytes) ? 'clearing' : undefined;
}

const MANIFEST_ENDING = /(^|[./\\])manifest\.json$/i;

const baseName = (name: string): string =>
  name
    .replace(/\.gz$/i, '')
    .replace(/\.[^./\\]*$/, '')
    .toLowerCase();
const withoutFolder = (name: string): string => name.replace(/^.*[/\\]/, '');

function ownerOf(companion: NamedFile, role: Role, uploads: Upload[]): Upload {
  const clears = role === 'clearing';
  const base = baseName(clears ? companion.name.replace(CLEARING_ENDING, '') : companion.name);
  const beside = uploads.filter(({ partial }) => baseName(partial.name) === base);
  const owners =
    beside.length > 0
      ? beside
      : uploads.filter(
          ({ partial }) => withoutFolder(baseName(partial.name)) === withoutFolder(base),
        );
  if (owners.length === 1) return owners[0];
  throw invalid(
    owners.length === 0
      ? `${companion.name} belongs to none of the partials. Give it the base name of its partial, as in uart.bit and ${clears ? 'uart_clear.bit' : 'uart.ll'}.`
      : `${companion.name} could belong to ${owners.map(({ partial }) => partial.name).join(' or ')}. Give each partial its own base name.`,
  );
}

function pair(files: readonly NamedFile[], maxBytes: number): Upload[] {
  const roles = files.map((file) => roleOf(file, maxBytes));
  const uploads: Upload[] = files.filter((_, at) => !roles[at]).map((partial) => ({ partial }));
  files.forEach((file, at) => {
    const role = roles[at];
    if (!role) return;
    const owner = ownerOf(file, role, uploads);
    const other = owner[role];
    if (other)
      throw invalid(
        `${other.name} and ${file.name} both describe ${owner.partial.name}. Push one of them.`,
      );
    owner[role] = file;
  });
  return uploads;
}

/** One netlist makes all of a design's partials, so one manifest describes them all. */
function looseUploads(files: readonly NamedFile[], maxBytes: number): Upload[] {
  const manifests = files.filter(({ name }) => MANIFEST_ENDING.test(name));
  const uploads = pair(
    files.filter((file) => !manifests.includes(file)),
    maxBytes,
  );
  if (manifests.length === 0) return uploads;
  const [{ name, bytes }] = manifests;
  if (manifests.length > 1)
    throw invalid(
      `${name} and ${manifests[1].name} are both manifests. Push the one that the partials were built with.`,
    );
  if (uploads.length === 0)
    throw invalid(
      `${name} comes with no partial bitstream. Push it with the partials that it describes; a package holds its own.`,
    );
  const manifest = parseManifest(bytes, name);
  return uploads.map((upload) => ({ ...upload, manifest }));
}

function unpacked({ name, bytes }: NamedFile, maxBytes: number): UploadGroup {
  const { shell, builds, manifest } = readPackage(bytes, name, maxBytes);
  const uploads = builds.map(({ slot, bitstream, logicLocations, cellMap }) => ({
    partial: { name: `${name} (${slot}.bit)`, bytes: bitstream },
    logicLocations: logicLocations && { name: `${name} (${slot}.ll)`, bytes: logicLocations },
    cellMap: cellMap && { name: `${name} (${slot}.cells)`, bytes: cellMap },
    manifest,
  }));
  return { uploads, packaged: { name, shell } };
}

/** Sorts a push into partials and their companions. Packages are opened one at a time. */
export function* groupUploads(
  files: readonly NamedFile[],
  maxBytes = MAX_DESIGN_BYTES,
): Generator<UploadGroup> {
  if (files.length === 0)
    throw invalid('a design needs at least one file. Push a .hsd package or partial bitstreams.');
  const size = files.reduce((sum, { bytes }) => sum + bytes.length, 0);
  if (files.length > MAX_DESIGN_FILES || size > MAX_DESIGN_BYTES) {
    throw new HotseatError(
      'too-large',
      `a design may have ${MAX_DESIGN_FILES} files and ${MAX_DESIGN_BYTES} bytes, and this one has ${files.length} and ${size}. Push fewer builds, or gzip them.`,
    );
  }
  yield {
    uploads: looseUploads(
      files.filter(({ bytes }) => !isZip(bytes)),
      maxBytes,
    ),
  };
  for (const file of files.filter(({ bytes }) => isZip(bytes))) yield unpacked(file, maxBytes);
}
