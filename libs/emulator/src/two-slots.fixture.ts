import { Command, Ctl0, emitPartial, findDevice, maskFor, readBit, rectangle } from '#bitstream';
import { regionColumns, regionFrames, Register, StreamWriter, writeBit } from '#bitstream';
import { createEmulator } from './index.js';

export const device = findDevice('xc7z020');
export const { cells, frameWords } = device.family;
/** A BRAM column, two of CLBLM and one of DSPs, in each half of the chip. */
export const slots = [
  { name: 'a', region: rectangle({ rows: [2, 2], columns: [56, 59] }) },
  { name: 'b', region: rectangle({ rows: [0, 0], columns: [56, 59] }) },
];
export const packets = () => new StreamWriter(device);
export const opened = () => packets().sync().command(Command.RCRC).idcode();
export const filled = (word) => new Uint32Array(frameWords).fill(word);
export const bitOf = (frames, { address, offset }) => readBit(frames.get(address), offset);
export const setBit = (frames, { address, offset }, value = 1) =>
  writeBit(frames.get(address), offset, value);

/** 40 flip-flops, a LUT RAM and a RAMB18. */
export function design(name) {
  const { region } = slots.find((slot) => slot.name === name);
  const [bram, clb, , dsp] = regionColumns(device, region);
  const frames = new Map(regionFrames(device, region).map((address) => [address, filled(0)]));
  const slice = (tile) => ({ column: clb, tile, side: 0 });
  const flipFlops = Array.from({ length: 40 }, (_, tile) => cells.flipFlop(slice(tile), 0));
  // AFFMUX.O6 lies one minor before the INIT cell.
  for (const { address, offset } of flipFlops) setBit(frames, { address: address - 1, offset });
  const ram = { column: bram, tile: 2, half: 0 };
  setBit(frames, cells.lutIsRam(slice(7), 3));
  setBit(frames, cells.bramInUse(ram));
  const each = (length, locate) => Array.from({ length }, (_, bit) => locate(bit));
  return {
    name,
    frames,
    mask: maskFor(device, region),
    ram,
    dsp,
    flipFlops,
    lutRam: each(64, (bit) => cells.lutBit(slice(7), 3, bit)),
    latches: each(18, (bit) => cells.bramLatch(ram, 0, bit)),
    content: each(128, (bit) => cells.bramData(ram, bit)),
  };
}

export const emulate = (switches = {}) =>
  createEmulator({ device, slots, clockHz: Infinity, switches });

export async function load(board, { name, mask, frames }) {
  await board.slot(name).setDecoupled(true);
  await board.port.write(emitPartial({ device, mask, frames }));
  await board.slot(name).setDecoupled(false);
  return board.slot(name);
}

/** Sends commands, after the mask if there is one. */
export function send(board, mask, ...commands) {
  const stream = opened();
  if (mask) stream.mask(mask);
  for (const command of commands) stream.command(command).crc();
  return board.port.write(stream.desync().finish());
}

export async function readRegister({ port }, register) {
  await port.write(packets().sync().read(register, 1).noop(2).finish());
  const [value] = await port.read(1);
  await port.write(packets().desync().finish());
  return value;
}

export const requestFrames = (address, count, glutmask = Ctl0.GLUTMASK_B) =>
  opened()
    .control(Ctl0.GLUTMASK_B, glutmask)
    .command(Command.RCFG)
    .write(Register.FAR, address)
    .read(Register.FDRO, (count + 1) * frameWords);

/** The values of cells, read through the port. */
export async function readCells({ port }, positions, glutmask) {
  const frames = new Map();
  for (const address of new Set(positions.map((cell) => cell.address))) {
    await port.write(requestFrames(address, 1, glutmask).noop(32).finish());
    frames.set(address, (await port.read(2 * frameWords)).subarray(frameWords));
  }
  await port.write(packets().desync().finish());
  return positions.map((cell) => bitOf(frames, cell)).join('');
}

/** The slot's frames with its present state in them. */
export async function captured(board, { mask, frames }) {
  await send(board, mask, Command.GCAPTURE);
  return new Map([...board.frames()].filter(([address]) => frames.has(address)));
}
