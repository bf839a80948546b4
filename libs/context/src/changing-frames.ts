import { bramsOf, slicesOf, type BitPosition, type Device, type Frames } from '#bitstream';
import { columnsOf } from './columns.js';
import type { StateMap } from './state-map.js';
import { usageOf } from './usage/index.js';

/** A cell in each frame that holds registers. */
function registersOf(device: Device, frames: Frames): BitPosition[] {
  const { cells } = device.family;
  if (!cells) return [];
  return columnsOf(device, frames).flatMap((column) => [
    ...slicesOf(device, column)
      .slice(0, 2)
      .flatMap((slice) => cells.flipFlops.map((_, index) => cells.flipFlop(slice, index))),
    ...bramsOf(device, column)
      .slice(0, 2)
      .flatMap((ram) =>
        [0, 1].flatMap((port) =>
          Array.from({ length: cells.bramLatchBits }, (_, bit) => cells.bramLatch(ram, port, bit)),
        ),
      ),
  ]);
}

/**
 * The frames of a build that may differ from it once it has run: those of its state map, every one
 * that a capture writes, and any whose settings cannot prove that it holds no state. So nothing is
 * left of a circuit even if its map has missed some.
 */
export function changingFrames({ device, frameAddresses }: StateMap, frames: Frames): Set<number> {
  const usage = usageOf({ device, frames });
  const addresses = [
    ...frameAddresses,
    ...registersOf(device, frames).map(({ address }) => address),
    ...[...frames.keys()].filter((address) => usage.mayChange(address)),
  ];
  return new Set(addresses.filter((address) => frames.has(address)));
}
