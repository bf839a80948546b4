import { type Bitstream, type Device, emitPartial, type Frames } from '#bitstream';
import {
  type BuriedState,
  type Manifest,
  relocateFrames,
  relocateStateMap,
  type StateMap,
} from '#context';
import { HotseatError } from '#errors';
import type { Build } from './build.js';
import { explainMisfit } from './fit.js';
import { subtractBits } from './frame-bits.js';
import type { NamedFile } from './limits.js';
import { readPartial } from './partial.js';
import { rulesFor } from './rules/index.js';
import { findSlot, type Shell, type Slot } from './shell.js';
import { matchSlot } from './slot-match.js';

/** A build at the addresses of the slot that it is about to be loaded into. */
export interface PlacedBuild {
  readonly device: Device;
  readonly slot: Slot;
  readonly blanking: Frames;
  readonly frames: Frames;
  readonly stateMap: StateMap;
  readonly buried: BuriedState[];
  readonly manifest?: Manifest;
}

function requireFit(from: Slot, to: Slot, ignoreRouting: boolean): void {
  const misfit =
    from.signature === to.signature ? undefined : explainMisfit(from, to, { ignoreRouting });
  if (misfit) throw new HotseatError('refused', `${misfit}. Build the design for slot ${to.name}.`);
}

export function placeBuild(build: Build, shell: Shell, slotName: string): PlacedBuild {
  const { home, blanking, frames, stateMap, buried, manifest } = build;
  const { device } = shell;
  const slot = findSlot(shell, slotName);
  requireFit(home, slot, false);
  if (home.location === slot.location)
    return { device, slot, blanking, frames, stateMap, buried, manifest };
  return {
    device,
    slot,
    blanking: relocateFrames(device, blanking, home.region, slot.region),
    frames: relocateFrames(device, frames, home.region, slot.region),
    stateMap: relocateStateMap(stateMap, home.region, slot.region),
    buried,
    manifest,
  };
}

interface Relocation {
  from: Slot;
  to: Slot;
  frameCount: number;
  /** Whether the result may lack the target's static routing, which only `force` allows. */
  cutsStaticRouting: boolean;
  stream: Pick<Bitstream, 'form' | 'header' | 'words'>;
}

/** A partial's frames, unchanged, at another slot's addresses and under that slot's mask. */
export function relocatePartial(
  file: NamedFile,
  shell: Shell,
  slotName: string,
  { force = false } = {},
): Relocation {
  const to = findSlot(shell, slotName);
  const partial = readPartial({ partial: file });
  const { slot: from } = matchSlot(partial, [shell], { ignoreRouting: force });
  requireFit(from, to, force);
  const { device, form, header } = partial;
  const [blanking, frames] = [partial.blanking, partial.frames].map((pass) =>
    relocateFrames(device, pass, from.region, to.region),
  );
  return {
    from,
    to,
    frameCount: frames.size,
    cutsStaticRouting:
      subtractBits(to.staticRouting, frames).size > 0 ||
      (from !== to && rulesFor(device).whyNoRelocation !== undefined),
    stream: { form, header, words: emitPartial({ device, mask: to.mask, blanking, frames }) },
  };
}
