import { ownerOf, readBit } from '#bitstream';
import type { BitPosition, Block, Column, Device, Frames, HalfBlock } from '#bitstream';
import type { LogicLocation, Region, Slice } from '#bitstream';
import type { CellMap } from '../cell-map.js';

/** State that no readback reaches. A build with any runs, but is never resumed from a readback. */
export interface BuriedState {
  /** `unproven` is state that may be there, where the files at hand cannot show that it is not. */
  kind: 'dsp' | 'registered-bram' | 'fifo' | 'uram' | 'unproven';
  site: string;
  detail: string;
}

/** What is known of a build. */
export interface BuildFacts {
  device: Device;
  /** The build's final frames. One that it does not write counts as zeros. */
  frames: Frames;
  /** Says which tiles are the build's own, where it shares frames with static logic. */
  region?: Region;
  /** Its `.ll` file, which may also list the rest of the device. */
  locations?: readonly LogicLocation[];
  cellMap?: CellMap;
}

/** Answers what a build uses, from as much as is public of its family's bits. */
export abstract class Usage {
  readonly owns: (site: Block) => boolean;

  constructor(protected readonly build: BuildFacts) {
    this.owns = ownerOf(build.region);
  }

  isSet({ address, offset }: BitPosition): boolean {
    const frame = this.build.frames.get(address);
    return frame !== undefined && readBit(frame, offset) === 1;
  }

  /** Whether a BRAM that the `.ll` lists is in use, even if its settings do not show it. */
  abstract readonly takesListedBrams: boolean;

  abstract flipFlop(slice: Slice, index: number): boolean;

  abstract bram(ram: HalfBlock): boolean;

  abstract buriedIn(column: Column): BuriedState[];

  /** Whether a running circuit could change a frame though no state is known to lie in it. */
  abstract mayChange(address: number): boolean;
}

const PORTS = ['A', 'B'];

/** What to say of a RAMB18 whose output register is on for any port. */
export function describeOutputRegisters(isOn: (port: number) => boolean): string | undefined {
  const ports = PORTS.filter((_, port) => isOn(port));
  return ports.length > 0 ? `BRAM output register on port ${ports.join(' and ')}` : undefined;
}
