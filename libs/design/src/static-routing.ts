import { columnFrames, type Device, type Frames, type Region, regionColumns } from '#bitstream';

/** Frames numbered from the region's first, logic before content, so that two regions can be compared. */
export function relativeTo(device: Device, region: Region, frames: Frames): Frames {
  const columns = regionColumns(device, region);
  const addresses = [
    ...columns.flatMap(({ address, frames: count }) =>
      Array.from({ length: count }, (_, minor) => address + minor),
    ),
    ...columns
      .filter(({ contentAddress }) => contentAddress !== undefined)
      .flatMap((column) => columnFrames(device, column).slice(column.frames)),
  ];
  const relative: Frames = new Map();
  addresses.forEach((address, at) => {
    const words = frames.get(address);
    if (words) relative.set(at, words);
  });
  return relative;
}
