import { HotseatError } from '#errors';
import { Command, Ctl1, DIE_SHIFT, Register, type Device, type Frames } from '../devices/index.js';
import { decodeStream } from './decode.js';
import { FramePipeline } from './frame-pipeline.js';
import { readPackets, type Packet } from './packets.js';
import { differingFrames } from './repeats.js';
import { StreamWriter } from './writer.js';

const FRAME_COMMANDS: number[] = [Command.WCFG, Command.MFW];

function rewrite(words: Uint32Array, device: Device, name: string, die = 0): Uint32Array {
  const stream = new StreamWriter(device, die);
  let pass: Frames = new Map();
  let [mask, perFrameCrc, maskFrames, end] = [0, false, false, 0];
  const flush = (): void => {
    // Copying sets a bit of CTL1, and the stream may count on MASK's staying as it was.
    // Vivado never copies the frames that it writes for their mask bits.
    if (maskFrames) stream.frames(pass);
    else if (pass.size > 0) stream.compactFrames(pass).write(Register.MASK, mask);
    pass = new Map();
  };
  const store = (address: number, frame: Uint32Array): void => {
    if (pass.has(address)) flush();
    pass.set(address, frame);
  };
  const pipeline = new FramePipeline(device, name, store, die);
  const movesFrames = ({ register, data }: Packet): boolean =>
    register === Register.FDRI ||
    register === Register.MFWR ||
    (register === Register.CRC && perFrameCrc) ||
    (register === Register.FAR && device.indexOf(data[0] | (die << DIE_SHIFT)) >= 0) ||
    (register === Register.CMD && FRAME_COMMANDS.includes(data[0]));

  for (const packet of readPackets(words, name)) {
    const { register, data, at } = packet;
    const gap = words.subarray(end, at);
    end = (data.byteOffset - words.byteOffset) / 4 + data.length;
    // NOOPs between other packets give commands time to act, so they stay.
    if (pass.size === 0) stream.verbatim(gap);
    pipeline.accept(packet);
    if (movesFrames(packet)) continue;
    flush();
    if (register === Register.MASK) mask = data[0];
    if (register === Register.CRC) stream.crc();
    else if (register === Register.NEXT_SLR) stream.passOn(rewrite(data, device, name, die + 1));
    else if (register === Register.CMD) for (const command of data) stream.command(command);
    else if (register === Register.CTL1) {
      if (mask & Ctl1.PER_FRAME_CRC) perFrameCrc = (data[0] & Ctl1.PER_FRAME_CRC) !== 0;
      if (mask & Ctl1.MASK_FRAMES) maskFrames = (data[0] & Ctl1.MASK_FRAMES) !== 0;
      stream.write(register, (data[0] & ~Ctl1.PER_FRAME_CRC) >>> 0);
    } else stream.write(register, ...data);
  }
  return stream.verbatim(words.subarray(end)).finish();
}

/** The same commands and passes, with repeated frames copied by MFWR; or `words`, if that is no longer. */
export function optimizeStream(words: Uint32Array, name = 'the bitstream'): Uint32Array {
  const before = decodeStream(words, name);
  const optimized = rewrite(words, before.device, name);
  if (optimized.length >= words.length) return words;
  const after = decodeStream(optimized, name);
  const kept = (['mask', 'blanking', 'frames'] as const).every(
    (pass) =>
      after[pass].size === before[pass].size &&
      differingFrames(before[pass], after[pass]).size === 0,
  );
  if (kept) return optimized;
  throw new HotseatError(
    'internal',
    `optimizing ${name} would change its frames. Use it as it is.`,
  );
}
