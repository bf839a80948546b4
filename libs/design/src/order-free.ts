// After Combitgen, as Kerling describes it: partials for one slot that hold only the frames in which they differ.
import { differingFrames, emitPartial, type Frames } from '#bitstream';
import { changingFrames, mapState } from '#context';
import { HotseatError } from '#errors';
import type { NamedFile } from './limits.js';
import { readPartial } from './partial.js';

const only = (frames: Frames, addresses: Set<number>): Frames =>
  new Map([...frames].filter(([address]) => addresses.has(address)));

/** Each stream loads its module over any other of the set, and leaves nothing of that one's state. */
export function orderFreeSet(files: readonly NamedFile[], { blanking = true } = {}) {
  const partials = files.map((partial) => readPartial({ partial }));
  const [first] = partials;
  const stranger = partials.findIndex(
    ({ device, frames, mask }) =>
      device !== first.device ||
      frames.size !== first.frames.size ||
      [...frames.keys()].some((address) => !first.frames.has(address)) ||
      differingFrames(first.mask, mask).size > 0,
  );
  if (stranger >= 0) {
    throw new HotseatError(
      'invalid-input',
      `${files[stranger].name} is not for the slot of ${files[0].name}. Give the partials of one slot.`,
    );
  }
  const sent = new Set(
    partials.flatMap(({ device, frames, region, mask }) => [
      ...differingFrames(first.frames, frames).keys(),
      ...changingFrames(mapState({ device, frames, region }), frames),
      ...mask.keys(),
    ]),
  );
  return partials.map((partial) => {
    const { device, mask, form, header } = partial;
    const passes = {
      blanking: blanking ? only(partial.blanking, sent) : undefined,
      frames: only(partial.frames, sent),
    };
    return {
      form,
      header,
      frameCount: passes.frames.size,
      words: emitPartial({ device, mask, ...passes, compact: true }),
    };
  });
}
