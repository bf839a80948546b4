import {
  emitPartial,
  formatLogicLocations,
  regionColumns,
  regionFrames,
  writeBit,
  writeBitstream,
} from '#bitstream';
import { defaultVirtualShell, findSlot, writePackage } from './index.js';
import { defineShell, defineSlot } from './shell.js';

export const shell = defaultVirtualShell();
export const { device } = shell;

export const blankFrames = ({ region }) =>
  new Map(
    regionFrames(device, region).map((address) => [
      address,
      new Uint32Array(device.family.frameWords),
    ]),
  );

/** The default shell, with one bit of static routing in each slot that `offsets` names. */
export function routedShell(offsets, extra = {}) {
  const slots = shell.slots.map(({ name, region }) => {
    const staticRouting = new Map();
    if (name in offsets) {
      const frame = new Uint32Array(device.family.frameWords);
      writeBit(frame, offsets[name], 1);
      staticRouting.set(regionFrames(device, region)[5], frame);
    }
    return defineSlot(device, { name, region, staticRouting, ...extra[name] });
  });
  return defineShell(device, slots);
}

/** A partial with one flip-flop for each of `nets`. `edit` may change it before it is written. */
export function partial(
  slotName,
  { of = shell, nets = ['q'], edit = () => undefined, form = 'bit' } = {},
) {
  const slot = findSlot(of, slotName);
  const pass = () =>
    new Map([
      ...blankFrames(slot),
      ...[...slot.staticRouting].map(([address, frame]) => [address, frame.slice()]),
    ]);
  const content = { device, mask: new Map(slot.mask), blanking: pass(), frames: pass() };
  const [column] = regionColumns(device, slot.region);
  const listed = nets.map((net, tile) => ({
    ...device.family.cells.flipFlop({ column, tile, side: 0 }, 0),
    net,
  }));
  for (const { address, offset } of listed) writeBit(content.frames.get(address), offset, 1);
  edit(content);
  return {
    content,
    file: { name: `${slotName}.bit`, bytes: writeBitstream({ words: emitPartial(content) }, form) },
    ll: { name: `${slotName}.ll`, bytes: Buffer.from(formatLogicLocations(device, listed)) },
  };
}

export function designPackage(slots, of = shell) {
  const builds = slots.map((slot) => {
    const { file, ll } = partial(slot, { of });
    return { slot, bitstream: file.bytes, logicLocations: ll.bytes };
  });
  return { name: 'a.hsd', bytes: writePackage({ top: 'top', shell: of, builds }) };
}
