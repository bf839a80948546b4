import { type Device, decodeStream, findDevice, frameDigest, readBitstream } from '#bitstream';
import type { Frames } from '#bitstream';
import type { BoardFile } from './board-file.js';
import { requireSuitable, starterDriver } from './driver-table.js';
import { countBits, subtractBits } from './frame-bits.js';
import type { NamedFile } from './limits.js';
import { type PartialFiles, readPartial } from './partial.js';
import { rulesFor } from './rules/index.js';
import { invalid } from './rules/rules.js';
import { defineShell, defineSlot, requireName, type Slot } from './shell.js';
import { matchSlot } from './slot-match.js';

interface BoardSources {
  name?: string;
  /** The kind of driver. The default is the emulator. */
  driver?: string;
  /** The full bitstream. */
  staticDesign?: NamedFile;
  /** The part's name, which will do in place of that. */
  part?: string;
  /** Any one of each slot's partials. */
  slots: readonly ({ name: string } & PartialFiles)[];
}

/** What the partials are checked against. */
interface Reference {
  device: Device;
  full?: { name: string; frames: Frames };
}

function referenceOf({ staticDesign, part }: BoardSources): Reference {
  const named = part === undefined ? undefined : findDevice(part);
  if (!staticDesign) {
    if (named) return { device: named };
    throw invalid(
      'a board needs its static design. Give --static, or --part if you lack that file.',
    );
  }
  const { name, bytes } = staticDesign;
  const { device, frames, partial } = decodeStream(readBitstream(bytes, name).words, name);
  if (partial) {
    throw invalid(
      `${name} is a partial bitstream, not the static design. Give the full bitstream that the board starts with.`,
    );
  }
  if (named && named !== device) {
    throw invalid(`${name} is built for ${device.name}, not ${named.name}. Leave --part out.`);
  }
  return { device, full: { name, frames } };
}

function learnSlot(files: BoardSources['slots'][number], reference: Reference): Slot {
  const partial = readPartial(files);
  const { device, region, mask } = partial;
  const { full } = reference;
  if (device !== reference.device) {
    throw invalid(
      full
        ? `${partial.name} is built for ${device.name}, but ${full.name} for ${reference.device.name}. Use files from one Vivado project.`
        : `${partial.name} is built for ${device.name}, not ${reference.device.name}. Correct --part.`,
    );
  }
  const staticRouting = rulesFor(device).staticBitsOf(partial);
  const absent = full ? countBits(subtractBits(staticRouting, full.frames)) : 0;
  if (full && absent > 0) {
    throw invalid(
      `${partial.name} was built against another static design: ${full.name} lacks ${absent} of its ${countBits(staticRouting)} static routing bits. Use files from one implementation of the static design.`,
    );
  }
  const slot = defineSlot(device, { name: files.name, region, mask, staticRouting });
  // A slot that would refuse the very partial it was learned from is of no use.
  matchSlot(partial, [defineShell(device, [slot])]);
  return slot;
}

/** Learns a shell from Vivado's output. */
export function importBoard(sources: BoardSources): BoardFile {
  const { name, slots } = sources;
  const driver = starterDriver(sources.driver ?? 'emulator');
  if (name !== undefined) requireName('board', name);
  const reference = referenceOf(sources);
  const { device, full } = reference;
  const learned = slots.map((slot) => learnSlot(slot, reference));
  const shell = defineShell(device, learned, full && frameDigest(full.frames));
  requireSuitable(driver, shell);
  return { name, shell, driver };
}
