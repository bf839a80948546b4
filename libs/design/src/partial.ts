import {
  type Bitstream,
  type DecodedStream,
  decodeStream,
  type Device,
  hex32,
  readBitstream,
  readPackets,
  Register,
  type Region,
  regionOfFrames,
} from '#bitstream';
import { HotseatError } from '#errors';
import { rulesFor } from './family-rules.js';
import type { NamedFile } from './limits.js';

export interface PartialBitstream
  extends
    Pick<DecodedStream, 'device' | 'frames' | 'blanking' | 'mask'>,
    Pick<Bitstream, 'form' | 'header'> {
  name: string;
  region: Region;
}

const refused = (message: string): HotseatError => new HotseatError('refused', message);

function findControlChange(name: string, device: Device, words: Uint32Array): string | undefined {
  const { controlBits } = rulesFor(device);
  let selected = 0;
  for (const { register, data } of readPackets(words, name)) {
    if (register === Register.MASK) selected = data.at(-1) ?? selected;
    const control = (['CTL0', 'CTL1'] as const).find((each) => Register[each] === register);
    const others = control && selected & ~controlBits[control];
    if (others) return `changes the bits ${hex32(others)} of ${control}`;
  }
  return undefined;
}

/** None of these packets would be sent on, but a file that has others is not what it claims to be. */
function checkPackets(name: string, { device, packets }: DecodedStream, words: Uint32Array): void {
  const rules = rulesFor(device);
  const register = Object.keys(packets.registers).find((each) => !rules.registers.includes(each));
  const command = Object.keys(packets.commands).find((each) => !rules.commands.includes(each));
  const deed =
    (command && `gives the command ${command}`) ??
    (register && `writes the register ${register}`) ??
    findControlChange(name, device, words);
  if (deed)
    throw refused(
      `${name} ${deed}, which a partial bitstream may not. Use the file as Vivado wrote it.`,
    );
}

/** Decodes a partial to its frames, and refuses whatever no slot of any shell could take. */
export function readPartial({ name, bytes }: NamedFile, maxBytes?: number): PartialBitstream {
  const { form, header, words } = readBitstream(bytes, name, { maxBytes });
  const stream = decodeStream(words, name);
  const { device, frames, blanking, mask } = stream;
  if (!stream.partial) {
    throw refused(
      `${name} is a full bitstream for ${device.name}, and a slot takes a partial one: loading it would replace the shell. Use the _partial.bit that Vivado wrote for the slot.`,
    );
  }
  if (frames.size === 0)
    throw refused(`${name} writes no frames. Check that it is the right file.`);
  checkPackets(name, stream, words);
  if (mask.size === 0) {
    throw refused(
      `${name} has no mask, so it was built without RESET_AFTER_RECONFIG and its flip-flops would not be initialised. Set that property on the Pblock and build it again.`,
    );
  }
  return {
    name,
    form,
    header,
    device,
    frames,
    blanking,
    mask,
    region: regionOfFrames(device, frames.keys()),
  };
}
