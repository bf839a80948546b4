import type { BitPosition, Device } from '#bitstream';
import { CELL_KINDS, shapesOf, type CellKind } from './cell-shapes.js';

/** A flip-flop, a LUT, one RAMB18's contents or its output latches, at the position of its bit 0. */
export interface StateCell extends BitPosition {
  kind: CellKind;
  name?: string;
}

/** Where one build keeps its state. */
export interface StateMap {
  readonly device: Device;
  /** In the order of a snapshot's bits: by name if `named`, and otherwise by position. */
  readonly cells: readonly StateCell[];
  /** Whether every cell has a name of its own, so that state can move to another build. */
  readonly named: boolean;
  /** The frames that hold state, ascending. */
  readonly frameAddresses: readonly number[];
  readonly bitCount: number;
  /** Hex. Equal for two builds exactly when a snapshot of one fits the other. */
  readonly stateClass: string;
}

export type StateLayout = Omit<StateMap, 'stateClass'>;

/** Upward, then rightward. Frame addresses would not do: they run downward in half of the chip. */
function sortByPosition(device: Device, cells: readonly StateCell[]): StateCell[] {
  return cells
    .map((cell) => {
      const { row = 0, index = 0 } = device.columnOf(cell.address) ?? {};
      return { cell, row, index };
    })
    .sort(
      (a, b) =>
        a.row - b.row ||
        a.index - b.index ||
        a.cell.address - b.cell.address ||
        a.cell.offset - b.cell.offset,
    )
    .map(({ cell }) => cell);
}

/** By code unit, which no locale changes. */
function compareNames({ name: a = '', kind }: StateCell, other: StateCell): number {
  const b = other.name ?? '';
  if (a !== b) return a < b ? -1 : 1;
  return CELL_KINDS.indexOf(kind) - CELL_KINDS.indexOf(other.kind);
}

/** Puts cells in snapshot order, and counts their bits and frames. */
export function layOut(device: Device, cells: readonly StateCell[], named: boolean): StateLayout {
  const shapes = shapesOf(device.family);
  const addresses = new Set<number>();
  let bitCount = 0;
  for (const { kind, address } of cells) {
    const shape = shapes[kind];
    bitCount += shape.bitCount;
    for (let frame = 0; frame < shape.frameCount; frame++) {
      addresses.add(address + shape.firstFrame + frame);
    }
  }
  return {
    device,
    cells: named ? cells.toSorted(compareNames) : sortByPosition(device, cells),
    named,
    frameAddresses: [...addresses].sort((a, b) => a - b),
    bitCount,
  };
}

export function countCells(map: StateMap): Record<CellKind, number> {
  const counts = Object.fromEntries(CELL_KINDS.map((kind) => [kind, 0]));
  for (const { kind } of map.cells) counts[kind]++;
  return counts as Record<CellKind, number>;
}
