import { createHash } from 'node:crypto';
import { storeEcc, type Frames } from '#bitstream';
import { columnsOf } from './columns.js';
import { writeState } from './state-bits.js';
import type { StateLayout } from './state-map.js';

// Stored snapshots carry these digests: a change to what goes into them orphans those snapshots.

function classByName({ device, cells }: StateLayout): string {
  const names = cells.map(({ kind, name }) => [kind, name]);
  return createHash('sha256')
    .update(JSON.stringify(['names', device.family.name, names]))
    .digest('hex');
}

/** Leaves out all that relocation or a restore changes: addresses, state and ECC. */
function classByContent(layout: StateLayout, frames: Frames): string {
  const { device, cells, bitCount } = layout;
  const { family } = device;
  const ordinals = new Map(columnsOf(device, frames).map((column, index) => [column, index]));
  const relative = (address: number): number => {
    const column = device.columnOf(address);
    const { blockType, minor } = family.decodeAddress(address);
    return column ? ((ordinals.get(column) ?? 0) * 8 + blockType) * 256 + minor : -address;
  };

  const positions = cells.map(({ kind, address, offset }) => [kind, relative(address), offset]);
  const hash = createHash('sha256').update(JSON.stringify(['content', device.idcode, positions]));
  const blanked = writeState(layout, frames, new Uint8Array(Math.ceil(bitCount / 8)));
  const ordered = Array.from(frames, ([address, frame]) => ({
    place: relative(address),
    frame: blanked.get(address) ?? frame,
  })).sort((a, b) => a.place - b.place);

  const words = new Uint32Array(family.frameWords + 1);
  for (const { place, frame } of ordered) {
    words.set(frame);
    storeEcc(family, words, 0);
    words[family.frameWords] = place;
    hash.update(words);
  }
  return hash.digest('hex');
}

export function stateClassOf(layout: StateLayout, frames: Frames): string {
  return layout.named ? classByName(layout) : classByContent(layout, frames);
}
