import { HotseatError } from '#errors';
import { Command, DUMMY_WORD, Virtex2Register as Register, type Frames } from '../devices/index.js';
import type { Virtex2Stream } from './decode.js';
import { readVirtex2Packets } from './packets.js';
import { Virtex2Writer } from './writer.js';

/**
 * A full stream keeps every packet. The changed frames and a second GRESTORE go in before START,
 * which is where ISE itself rewrites these very frames in its streams for the xc2v1000.
 */
function spliced({ words, device }: Virtex2Stream, changed: Frames, name: string): Uint32Array {
  const packets = [...readVirtex2Packets(words, name)];
  const last = packets.findLast(
    ({ register, data }) =>
      register === Register.FDRI ||
      register === Register.MFWR ||
      (register === Register.CMD && data[0] === Command.START),
  );
  if (last?.register !== Register.CMD) {
    throw new HotseatError(
      'unsupported',
      `${name} has no START command after its frames. Give the bitstream as BitGen wrote it.`,
    );
  }
  const writer = new Virtex2Writer();
  let copied = 0;
  for (const packet of packets) {
    writer.raw(words.subarray(copied, packet.at));
    if (packet === last) writer.frames(device, changed).command(Command.GRESTORE);
    if (packet.register === Register.CRC) writer.crc();
    else writer.write(packet.register, packet.data);
    copied = packet.end;
  }
  return writer.raw(words.subarray(copied)).finish();
}

/**
 * Virtex-II has no mask, so GRESTORE reaches every flip-flop of the device. Capturing first, with
 * the device shut down, makes it give the other columns the values that they already have.
 */
function amongNeighbours({ device, idcode, frames }: Virtex2Stream, changed: Frames): Uint32Array {
  return new Virtex2Writer()
    .raw([DUMMY_WORD])
    .sync()
    .command(Command.RCRC)
    .write(Register.FLR, [device.frameWords - 1])
    .write(Register.IDCODE, [idcode])
    .shutdown()
    .command(Command.GCAPTURE)
    .frames(device, new Map([...frames, ...changed]))
    .command(Command.GRESTORE)
    .command(Command.START)
    .crc()
    .desync()
    .finish();
}

/** A stream that loads a build with some frames changed, and sets the flip-flops from them. */
export const emitVirtex2Resume = (build: Virtex2Stream, changed: Frames, name: string) =>
  build.partial ? amongNeighbours(build, changed) : spliced(build, changed, name);
