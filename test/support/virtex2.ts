import { checkVirtex2Locations, Command, decodeVirtex2, findVirtex2 } from '#bitstream';
import { parseLogicLocations, Virtex2Register as Register, Virtex2Writer } from '#bitstream';
import { buildContextDatabase } from '#context';

/**
 * The up-counter of Lee et al., Fig. 6: runs of flip-flops down a column of slices, each given by
 * the figure's numbers for its first line. None comes from the geometry under test.
 */
const RUNS = [
  [631028, '0x00140200', 116, 15, 'XQ', 1],
  [631030, '0x00140200', 118, 14, 'XQ', 1],
  [634420, '0x00140400', 116, 15, 'YQ', 1],
  [634422, '0x00140400', 118, 14, 'YQ', 1],
  [854902, '0x001a0200', 118, 20, 'XQ', 12],
  [858294, '0x001a0400', 118, 20, 'YQ', 12],
];

export const UP_COUNTER = [
  'Revision 3',
  ...RUNS.flatMap(([offset, frame, bit, x, latch, count], run) =>
    Array.from(
      { length: count },
      (_, n) =>
        `Bit ${offset + 40 * n} ${frame} ${bit + 40 * n} Block=SLICE_X${x}Y${79 - n} Latch=${latch} Net=r${run}<${n}>`,
    ),
  ),
  '',
].join('\n');

export const listingOf = (text, part = 'xc2v1000') =>
  checkVirtex2Locations(findVirtex2(part), parseLogicLocations(Buffer.from(text), 'f.ll'), 'f.ll');

export const databaseOf = (device, flipFlops) =>
  buildContextDatabase(device, { flipFlops, otherState: [], outputs: [] }, 'f.ll');

export const opened = (device) =>
  new Virtex2Writer()
    .sync()
    .command(Command.RCRC)
    .write(Register.FLR, [device.frameWords - 1])
    .write(Register.IDCODE, [device.part.idcode]);

export const closed = (writer) =>
  writer
    .command(Command.GRESTORE)
    .command(Command.LFRM)
    .command(Command.START)
    .crc()
    .desync()
    .finish();

/** A frame with no two words alike. The vendor's files at hand hold only zeros. */
export const noise = (device, seed) =>
  new Uint32Array(device.frameWords).map((_, word) => Math.imul(seed + 977 * word + 1, 0x9e3779b1));

/** A build of the CLB columns that hold these flip-flops, or of the whole device. */
export function buildOf(device, flipFlops, seed = 0) {
  const majors = flipFlops?.map(({ x }) => 3 + (x >> 1));
  const addresses = device.order.filter((address) => majors?.includes(address >>> 17) ?? true);
  const frames = new Map(addresses.map((address) => [address, noise(device, address + seed)]));
  return decodeVirtex2(closed(opened(device).frames(device, frames)));
}
