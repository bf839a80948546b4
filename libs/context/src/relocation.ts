// Moves frames and state maps between regions of the same columns. Whether the static design
// allows the move is for the caller to judge.
import {
  hex32,
  regionColumns,
  type Column,
  type Device,
  type Frames,
  type Region,
} from '#bitstream';
import { HotseatError } from '#errors';
import { describeColumn } from './columns.js';
import { layOut, type StateMap } from './state-map.js';

function refuse(cause: string): HotseatError {
  return new HotseatError(
    'refused',
    `cannot relocate: ${cause}. Make a build for the target slot instead.`,
  );
}

function pairColumns(device: Device, from: Region, to: Region): Map<Column, Column> {
  const [sources, targets] = [regionColumns(device, from), regionColumns(device, to)];
  if (sources.length !== targets.length) {
    throw refuse(`the source has ${sources.length} columns and the target ${targets.length}`);
  }
  const kindOf = ({ kind, hidden }: Column): string => (hidden ? 'without tiles' : kind);
  return new Map(
    sources.map((source, index) => {
      const target = targets[index];
      if (
        source.row - sources[0].row !== target.row - targets[0].row ||
        source.index - sources[0].index !== target.index - targets[0].index
      ) {
        throw refuse('the source and the target differ in shape');
      }
      if (kindOf(source) !== kindOf(target) || source.frames !== target.frames) {
        throw refuse(
          `${describeColumn(source)} is ${kindOf(source)}, but ` +
            `${describeColumn(target)} is ${kindOf(target)}`,
        );
      }
      return [source, target];
    }),
  );
}

function translator(device: Device, from: Region, to: Region): (address: number) => number {
  const targets = pairColumns(device, from, to);
  return (address) => {
    const source = device.columnOf(address);
    const target = source && targets.get(source);
    const { blockType, minor } = device.family.decodeAddress(address);
    const base = target && [target.address, target.contentAddress, target.maskAddress][blockType];
    if (base === undefined) throw refuse(`frame ${hex32(address)} is outside the source region`);
    return base + minor;
  };
}

/** The same frames, shared and not copied, at the target's addresses in ascending order. */
export function relocateFrames(device: Device, frames: Frames, from: Region, to: Region): Frames {
  const translate = translator(device, from, to);
  const moved = Array.from(frames, ([address, frame]) => [translate(address), frame] as const);
  return new Map(moved.sort(([a], [b]) => a - b));
}

/** The map of the relocated frames. It has the same state class and order of bits. */
export function relocateStateMap(map: StateMap, from: Region, to: Region): StateMap {
  const translate = translator(map.device, from, to);
  const cells = map.cells.map((cell) => ({ ...cell, address: translate(cell.address) }));
  return { ...layOut(map.device, cells, map.named), stateClass: map.stateClass };
}
