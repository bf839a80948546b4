import { Command, Ctl0, Register, type Device, type Frames } from '../devices/index.js';
import { StreamWriter } from './writer.js';

export interface PartialContent {
  device: Device;
  /** Without one, the stream has no SHUTDOWN, GRESTORE or START, for they would reach every slot. */
  mask?: Frames;
  blanking?: Frames;
  frames: Frames;
}

/** A partial bitstream, word for word as Vivado writes one with RESET_AFTER_RECONFIG. */
export function emitPartial({ device, mask, blanking, frames }: PartialContent): Uint32Array {
  const stream = new StreamWriter(device).sync().command(Command.RCRC).noop(2).idcode();
  const resets = mask !== undefined && mask.size > 0;
  if (resets) stream.mask(mask).crc().command(Command.SHUTDOWN).noop().crc().noop(4);
  stream.command(Command.NULL);
  // Writes to LUT RAM and shift registers are dropped unless GLUTMASK_B is set.
  stream.control(Ctl0.GLUTMASK_B, Ctl0.GLUTMASK_B);
  stream.control(Ctl0.CONFIG_FALLBACK, Ctl0.CONFIG_FALLBACK);
  if (blanking) stream.frames(blanking);
  stream.frames(frames);
  if (resets) stream.command(Command.GRESTORE).noop();
  stream.control(Ctl0.GLUTMASK_B, 0);
  if (resets) stream.command(Command.START).noop();
  return stream.write(Register.FAR, device.family.closingAddress).crc().desync().finish();
}
