// Chooses which frames to send in bursts, and which to copy with MFWR.
import { PAD_FRAME, type Device, type Family, type Frames } from '../devices/index.js';

/** Words, besides the frames themselves, as `StreamWriter` spends them. */
function costsOf({ copyTiming }: Family): Record<'burst' | 'copy' | 'firstCopy', number> {
  const { noops, firstDummies, dummies, addressNoops, trailingNoops } = copyTiming;
  const [first, others] = addressNoops ? [2 + addressNoops[0], addressNoops[1]] : [0, 0];
  return {
    burst: 8,
    copy: 3 + others + dummies + trailingNoops[0],
    firstCopy: 11 + noops + first + firstDummies + trailingNoops[0],
  };
}

const FNV_PRIME = 0x01000193;
const MOST_COMPARED = 4;
const { imul } = Math;

function sameFrame(a: Uint32Array, b: Uint32Array | undefined): boolean {
  if (a === b) return true;
  if (a.length !== b?.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

/** Those of `wanted` that `held` lacks, or has otherwise. */
export const differingFrames = (held: Frames | undefined, wanted: Frames): Frames =>
  new Map([...wanted].filter(([address, frame]) => !sameFrame(frame, held?.get(address))));

/** One frame, and every address that it is copied to. */
export interface Copies {
  frame: Uint32Array;
  addresses: number[];
}

function groupByContent(frames: Frames): Map<number, Copies> {
  const bySum = new Map<number, Copies[]>();
  const groups = new Map<number, Copies>();
  for (const [address, frame] of frames) {
    let sum = 0;
    for (let at = 0; at < frame.length; at++) sum = imul(sum ^ (sum >>> 15), FNV_PRIME) + frame[at];
    const alike = bySum.get(sum >> 2) ?? [];
    // A tenant could make many sums equal, so only a few are compared.
    let group = alike.slice(0, MOST_COMPARED).find((each) => sameFrame(frame, each.frame));
    if (!group) alike.push((group = { frame, addresses: [] }));
    bySum.set(sum >> 2, alike);
    group.addresses.push(address);
    groups.set(address, group);
  }
  return groups;
}

/** The cheapest split, if each copy bears an equal share of sending its frame once. */
export function planCopies(device: Device, frames: Frames): { bursts: Frames; copies: Copies[] } {
  const { frameWords, rowPadFrames } = device.family;
  const cost = costsOf(device.family);
  const groups = groupByContent(frames);
  const addresses = [...frames.keys()].sort((a, b) => a - b);
  // The cost so far, with the last frame copied or in a burst whose pads are paid for.
  let [copied, sent, lastIndex] = [0, Infinity, -2];
  const steps = addresses.map((address) => {
    const index = device.indexOf(address);
    const least = Math.min(copied, sent);
    const continued = index === lastIndex + 1 ? sent : Infinity;
    const opened = least + cost.burst + frameWords;
    const step = { afterBurst: sent < copied, continues: continued <= opened };
    const morePads = device.order[index + 1] === PAD_FRAME ? rowPadFrames - 1 : 0;
    const share =
      (frameWords + cost.firstCopy - cost.copy) / (groups.get(address) as Copies).addresses.length;
    sent = Math.min(continued, opened) + (1 + morePads) * frameWords;
    copied = least + cost.copy + share;
    lastIndex = index;
    return step;
  });

  const bursts: Frames = new Map();
  let inBurst = sent < copied;
  for (let at = addresses.length - 1; at >= 0; at--) {
    if (inBurst) bursts.set(addresses[at], frames.get(addresses[at]) as Uint32Array);
    inBurst = (inBurst && steps[at].continues) || steps[at].afterBurst;
  }
  const copies = [...new Set(groups.values())]
    .map(({ frame, addresses: all }) => ({
      frame,
      addresses: all.filter((each) => !bursts.has(each)),
    }))
    .filter((group) => group.addresses.length > 0);
  return { bursts, copies };
}
