import { checkStream, decodeStream, eachDie, familyOfIdcode, hex32 } from '#bitstream';
import { readBitstream, readPackets, regionOfPartial, Register } from '#bitstream';
import type { Bitstream, DecodedStream, Device, Region } from '#bitstream';
import type { NamedFile } from './limits.js';
import { rulesFor } from './rules/index.js';
import { type NamedStream, refused } from './rules/rules.js';

/** On UltraScale, `blanking` is the frames of its clearing file. */
export interface PartialBitstream
  extends
    Pick<DecodedStream, 'device' | 'frames' | 'blanking' | 'mask'>,
    Pick<Bitstream, 'form' | 'header'> {
  name: string;
  region: Region;
}

/** A partial, and the clearing file that Vivado writes beside one for UltraScale. */
export interface PartialFiles {
  partial: NamedFile;
  clearing?: NamedFile;
}

function findControlChange(name: string, device: Device, words: Uint32Array): string | undefined {
  const { controlBits } = rulesFor(device);
  let selected = 0;
  for (const { register, data } of readPackets(words, name)) {
    if (register === Register.MASK) selected = data.at(-1) ?? selected;
    const control = (['CTL0', 'CTL1'] as const).find((each) => Register[each] === register);
    const others = control && selected & ~controlBits[control];
    if (others) return `changes the bits ${hex32(others)} of ${control}`;
    const onward = register === Register.NEXT_SLR && findControlChange(name, device, data);
    if (onward) return onward;
  }
  return undefined;
}

/** None of these packets would be sent on, but a file that has others is not what it claims to be. */
function checkPackets(name: string, { device, packets }: DecodedStream, words: Uint32Array): void {
  const rules = rulesFor(device);
  const [register, command] = (['registers', 'commands'] as const).map((kind) =>
    eachDie(packets)
      .flatMap((die) => Object.keys(die[kind]))
      .find((each) => !rules[kind].includes(each)),
  );
  const deed =
    (command && `gives the command ${command}`) ??
    (register && `writes the register ${register}`) ??
    findControlChange(name, device, words);
  if (deed)
    throw refused(
      `${name} ${deed}, which a partial bitstream may not. Use the file as Vivado wrote it.`,
    );
}

function readFrames({ name, bytes }: NamedFile, maxBytes?: number): NamedStream & Bitstream {
  const file = readBitstream(bytes, name, { maxBytes });
  const stream = decodeStream(file.words, name);
  if (!stream.partial) {
    throw refused(
      `${name} is a full bitstream for ${stream.device.name}, and a slot takes a partial one: loading it would replace the shell. Use the _partial.bit that Vivado wrote for the slot.`,
    );
  }
  if (stream.frames.size === 0)
    throw refused(`${name} writes no frames. Check that it is the right file.`);
  checkPackets(name, stream, file.words);
  return { ...file, ...stream, name };
}

/** Decodes a partial to its frames, and refuses whatever no slot of any shell could take. */
export function readPartial(files: PartialFiles, maxBytes?: number): PartialBitstream {
  const stream = readFrames(files.partial, maxBytes);
  const { name, form, header, device, frames } = stream;
  const clearing =
    files.clearing && device.family.clearingFiles
      ? readFrames(files.clearing, maxBytes)
      : undefined;
  const { mask, blanking } = rulesFor(device).passesOf(stream, clearing);
  const region = regionOfPartial(device, frames, mask);
  return { name, form, header, device, frames, blanking, mask, region };
}

/** What Vivado adds to a partial's base name for its clearing file. */
export const CLEARING_ENDING = /_clear(?=(\.[^./\\]*)?(\.gz)?$)/i;

/** In other families, a partial may have such a name. */
export function isClearingFile({ name, bytes }: NamedFile, maxBytes?: number): boolean {
  if (!CLEARING_ENDING.test(name)) return false;
  const { idcode = 0 } = checkStream(readBitstream(bytes, name, { maxBytes }).words, name);
  return familyOfIdcode(idcode)?.clearingFiles ?? false;
}
