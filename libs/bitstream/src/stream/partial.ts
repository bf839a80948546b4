import { Command, Ctl0, Register } from '../devices/index.js';
import type { Device, Frames, Masking } from '../devices/index.js';
import { emitSections } from './sections.js';
import { StreamWriter } from './writer.js';

export interface PartialContent {
  device: Device;
  /** Without one, the stream has no SHUTDOWN, GRESTORE or START, for they would reach every slot. */
  mask?: Frames;
  /** On UltraScale, the frames of a clearing file. */
  blanking?: Frames;
  frames: Frames;
  /** Copies repeated frames with MFWR. */
  compact?: boolean;
}

/** What comes between a partial's mask and its frames. */
export function openPartial(stream: StreamWriter, resets: boolean): StreamWriter {
  if (resets) stream.command(Command.SHUTDOWN).noop().crc().noop(4);
  stream.command(Command.NULL);
  // Writes to LUT RAM and shift registers are dropped unless GLUTMASK_B is set.
  stream.control(Ctl0.GLUTMASK_B, Ctl0.GLUTMASK_B);
  return stream.control(Ctl0.CONFIG_FALLBACK, Ctl0.CONFIG_FALLBACK);
}

/** What follows its frames. */
export function closePartial(stream: StreamWriter, resets: boolean): StreamWriter {
  if (resets) stream.command(Command.GRESTORE).noop();
  stream.control(Ctl0.GLUTMASK_B, 0);
  if (resets) stream.command(Command.START).noop();
  return stream.write(Register.FAR, stream.device.family.closingAddress).crc().desync();
}

function emitWithMaskFrames({ device, mask, blanking, frames, compact }: PartialContent) {
  const stream = new StreamWriter(device).begin();
  const resets = mask !== undefined && mask.size > 0;
  if (resets) (compact ? stream.compactFrames(mask) : stream.mask(mask)).crc();
  openPartial(stream, resets);
  for (const pass of blanking ? [blanking, frames] : [frames]) {
    if (compact) stream.compactFrames(pass);
    else stream.frames(pass);
  }
  return closePartial(stream, resets).finish();
}

const EMITTERS: Record<Masking, (content: PartialContent) => Uint32Array> = {
  columns: emitWithMaskFrames,
  tiles: emitSections,
};

/**
 * Unless compact, a partial bitstream word for word as Vivado writes one: on 7-series parts with
 * RESET_AFTER_RECONFIG, and on UltraScale+.
 */
export const emitPartial = (content: PartialContent): Uint32Array =>
  EMITTERS[content.device.family.masking](content);
