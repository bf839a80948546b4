// Shells and builds for UltraScale and UltraScale+. Those of xczu7ev are Vivado's. No partial is at
// hand for any other part, so theirs are made here, in the manner of those.
import { decodeStream, emitPartial, findDevice, formatLogicLocations, maskFor } from '#bitstream';
import { readBitstream, rectangle, regionFrames, Sections, siteName, slicesOf } from '#bitstream';
import { withEcc, withMaskBits, writeBit, writeBitstream } from '#bitstream';
import { admitDesign, decodeBuild, importBoard, placeBuild } from '#design';
import { corpusFile } from './prerequisites.js';

export const zu7 = findDevice('xczu7ev');
export const PRIO_SLOTS = ['pr_0', 'pr_1', 'pr_2', 'pr_3'];

export const prioFile = (module) => ({
  name: `${module}.bit`,
  bytes: corpusFile('prio/xczu7ev', `${module}.bit`),
});

let imported;
/** The board of the `prio` project on a ZCU104. */
export const zcu104 = () =>
  (imported ??= importBoard({
    part: 'xczu7ev',
    slots: PRIO_SLOTS.map((name) => ({ name, partial: prioFile(`${name}_gpio`) })),
  }));

export const decoded = ({ name, bytes }) => decodeStream(readBitstream(bytes, name).words, name);

export const fileOf = (name, words) => ({ name, bytes: writeBitstream({ words }, 'bin') });

/** Sets bits in copies of the frames that hold them. */
export function setBits(frames, bits, value = 1) {
  for (const { address, offset } of bits) {
    frames.set(address, frames.get(address).slice());
    writeBit(frames.get(address), offset, value);
  }
}

/** One of Vivado's partials, written again with valid CRCs after `edit` has changed it. */
export function edited(module, edit) {
  const { device, frames, mask } = decoded(prioFile(module));
  edit({ frames, mask });
  return fileOf(`${module}.bit`, emitPartial({ device, frames, mask }));
}

export const listing = (name, device, bits) => ({
  name: `${name}.ll`,
  bytes: Buffer.from(formatLogicLocations(device, bits)),
});

export function placed(files, shell) {
  const [{ bytes, slotName }] = admitDesign(files, [shell]).builds;
  return placeBuild(decodeBuild(bytes), shell, slotName);
}

/**
 * The files of a module on a part, in three columns of one row: static CLBs, interconnect, and CLBs
 * of which it owns `tiles`. `seed` chooses its flip-flops.
 */
export function madeModule(part, { name, row, first, seed = 1, tiles = undefined }) {
  const device = findDevice(part);
  const { cells, frameWords, clearingFiles } = device.family;
  const footprint = rectangle({ rows: [row, row], columns: [first, first + 2] });
  const column = device.column(row, first + 2);
  const mask = maskFor(device, { columns: [{ row, column: column.index, tiles }] });
  let frames = new Map(
    regionFrames(device, footprint).map((address) => [address, new Uint32Array(frameWords)]),
  );
  const listed = [];
  for (const slice of slicesOf(device, column).slice(seed, seed + 3)) {
    const { start } = device.family.tiles.clbBits(slice.tile);
    const at = (minor, bit) => ({ address: column.address + minor, offset: start + bit });
    for (const lut of [0, 1, 2]) {
      // On UltraScale+, the choice of a flip-flop's input; on UltraScale, the bit beside its own.
      setBits(frames, [cells ? at(15, 1 + 6 * lut) : at(5, 4 * lut)]);
      const cell = cells ? cells.flipFlop(slice, lut) : at(4, 4 * lut);
      setBits(frames, [cell]);
      const names = { latch: `${'ABC'[lut]}Q`, net: `q[${listed.length}]` };
      listed.push({ ...cell, block: siteName(device, slice), ...names });
    }
  }
  const route = { address: device.column(row, first + 1).address + 20, offset: 64 + seed };
  const kept = { ...route, offset: 200 + seed };
  setBits(frames, [route, kept]);
  frames = withEcc(device, frames);
  frames = new Map([...frames, ...withMaskBits(device, frames, maskFor(device, footprint), true)]);

  const ll = listing(name, device, listed);
  if (!clearingFiles) {
    return { partial: fileOf(`${name}.bit`, emitPartial({ device, frames, mask })), ll };
  }
  // All that is known of these two: the first opens the mask and stops the module's clocks.
  const sections = new Sections(device, 0);
  const cleared = withMaskBits(device, frames, mask, false);
  cleared.set(route.address, frames.get(route.address));
  setBits(cleared, [route], 0);
  return {
    partial: fileOf(`${name}.bit`, sections.closeLoad(sections.openLoad().frames(frames))),
    clearing: fileOf(`${name}_clear.bit`, sections.mask(cleared)),
    ll,
  };
}
