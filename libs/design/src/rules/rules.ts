import type { Column, DecodedStream, Device, Frames, Region } from '#bitstream';
import { HotseatError } from '#errors';
import type { PartialBitstream } from '../partial.js';
import type { PlacedBuild } from '../placement.js';
import type { Slot } from '../shell.js';

export type NamedStream = DecodedStream & { name: string };

/** Why a partial is not for a slot, which `described` names. */
export type Fault = (
  partial: PartialBitstream,
  slot: Slot,
  described: string,
) => string | undefined;

export type SlotParts = Pick<Slot, 'name' | 'device' | 'region' | 'mask' | 'staticRouting'>;

/** How slots and their partials work in the families that keep their mask in one way. */
export interface SlotRules {
  /** What Vivado's partials are made of. Anything else is refused. */
  readonly registers: readonly string[];
  readonly commands: readonly string[];
  /** The bits of each control register that a partial may change. */
  readonly controlBits: Readonly<Record<'CTL0' | 'CTL1', number>>;
  /** After how many columns a tile's bits mean the same again. */
  readonly columnPeriod: number;
  /** Why frames can never be shown to fit another slot, as a clause, if they cannot. */
  readonly whyNoRelocation?: string;

  /** Finds a partial's mask and its blanking pass, or refuses it. */
  passesOf(
    stream: NamedStream,
    clearing?: NamedStream,
  ): Pick<PartialBitstream, 'mask' | 'blanking'>;
  /** What a partial shows of the static design in its slot. */
  staticBitsOf(partial: PartialBitstream): Frames;
  readonly staticFault: Fault;
  readonly maskFault: Fault;

  /** A mask in the form that is stored and compared. */
  wholeMask(device: Device, mask: Frames): Frames;
  /** Throws unless the slot could be loaded and saved, with no harm to the shell. */
  checkSlot(slot: SlotParts): void;
  /** What an operator should know that Hotseat does not guard in such a slot, each as a clause. */
  caveats(slot: Slot): string[];
  /** Whether loading the slot writes to a column or resets it. */
  reaches(slot: { device: Device; region: Region; mask: Frames }, column: Column): boolean;
  /** Frames for a slot with no circuit and no state, in which the static design goes on working. */
  emptyFrames(slot: Slot, last?: PlacedBuild): Frames;
}

export const refused = (message: string): HotseatError => new HotseatError('refused', message);
export const invalid = (message: string): HotseatError =>
  new HotseatError('invalid-input', message);

export const IMPORT_AGAIN = "Import the board again from Vivado's files.";
export const BUILD_AGAINST_SHELL = "Build it against this shell's routed static checkpoint.";

export const wrongMask = (name: string, described: string, how: string): string =>
  `${name} does not carry the mask of ${described}: ${how}. The mask decides which slots a load resets. Build it with this shell's Pblock.`;
