import type { Device, Frames, Masking } from '#bitstream';
import type { PlacedBuild } from '../placement.js';
import type { Slot } from '../shell.js';
import { MASK_BITS } from './mask-bits.js';
import { MASK_FRAMES } from './mask-frames.js';
import type { SlotRules } from './rules.js';

const RULES: Record<Masking, SlotRules> = { columns: MASK_FRAMES, tiles: MASK_BITS };

export const rulesFor = ({ family }: Device): SlotRules => RULES[family.masking];

/** What wipes a slot. `last` is the build that it holds, if that is known. */
export const emptyFrames = (slot: Slot, last?: PlacedBuild): Frames =>
  rulesFor(slot.device).emptyFrames(slot, last);
