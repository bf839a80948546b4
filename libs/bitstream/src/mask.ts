import { regionColumns, type Device, type Frames, type Region } from './devices/index.js';

/** The mask that confines SHUTDOWN, GRESTORE and the like to a region, as Vivado writes it. */
export function maskFor(device: Device, region: Region): Frames {
  const { frameWords, eccWord, protectedMaskWord } = device.family;
  const open = new Set(regionColumns(device, region));
  const mask: Frames = new Map();
  for (const column of device.rows.flatMap((row) => row.columns)) {
    const frame = new Uint32Array(frameWords);
    if (!open.has(column) && !column.hidden) frame[eccWord] = protectedMaskWord;
    mask.set(column.maskAddress, frame);
  }
  return mask;
}
