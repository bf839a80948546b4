// Block RAM, through its frames alone, so that it need not execute.
import {
  SERIES7,
  bramsOf,
  type Frames,
  type HalfBlock,
  readBit,
  regionColumns,
  writeBit,
} from '#bitstream';
import type { BitPosition } from '#bitstream';
import type { PlacedBuild } from '#design';
import { type Cells, type Check, differing, type Finding, notSettled } from './findings.js';
import type { Instrument } from './instrument.js';
import { type Probe, scattered } from './probe.js';

const PORTS = [0, 1];

/** The probe's own RAM if it has one, and otherwise the first in its slot. */
export function chooseBram({ device, slot, frames }: PlacedBuild): HalfBlock | undefined {
  const rams = regionColumns(device, slot.region)
    .filter(({ contentAddress }) => contentAddress !== undefined)
    .flatMap((column) => bramsOf(device, column));
  const inUse = (ram: HalfBlock): boolean => {
    const { address, offset } = SERIES7.cells.bramInUse(ram);
    const frame = frames.get(address);
    return frame !== undefined && readBit(frame, offset) === 1;
  };
  return rams.find(inUse) ?? rams.at(0);
}

/** The same mixed bits in each of the RAM's content frames, and where they lie in one. */
function contentOf(ram: HalfBlock): { frames: Frames; offsets: number[] } {
  const { cells, contentFrames, frameWords } = SERIES7;
  const offsets = Array.from(
    { length: cells.bramDataBits / contentFrames },
    (_, bit) => cells.bramData(ram, bit).offset,
  );
  const frame = new Uint32Array(frameWords);
  for (const offset of offsets) writeBit(frame, offset, scattered(2)(offset) & 1);
  const { address } = cells.bramData(ram, 0);
  const frames = new Map(Array.from({ length: contentFrames }, (_, at) => [address + at, frame]));
  return { frames, offsets };
}

/** Leaves the slot decoupled, and its frames changed: the probe must be loaded again. */
export async function findLatchLoss(
  instrument: Instrument,
  { registers, build }: Probe,
  ram: HalfBlock,
): Promise<{ finding: Finding; check: Check }> {
  const { cells, frameWords } = SERIES7;
  const inUse = cells.bramInUse(ram);
  const latches: BitPosition[] = PORTS.flatMap((port) =>
    Array.from({ length: cells.bramLatchBits }, (_, bit) => cells.bramLatch(ram, port, bit)),
  );
  const addresses = [...new Set([inUse, ...latches].map(({ address }) => address))].sort(
    (a, b) => a - b,
  );
  const frameAt = (frames: Frames, address: number): Uint32Array =>
    frames.get(address) ?? new Uint32Array(frameWords);

  /** Marks the RAM as in use, and sets the latches' cells, though not the latches. */
  const presetCells = (value: number): Promise<void> => {
    const frames = new Map(addresses.map((at) => [at, frameAt(build.frames, at).slice()]));
    writeBit(frameAt(frames, inUse.address), inUse.offset, 1);
    for (const { address, offset } of latches) writeBit(frameAt(frames, address), offset, value);
    return instrument.writeFrames(frames);
  };
  const captureLatches = (): Promise<Cells> =>
    instrument.stream('open', async () => {
      await instrument.capture();
      const frames = await instrument.readFrames(addresses);
      return Uint8Array.from(latches, (at) => readBit(frameAt(frames, at.address), at.offset));
    });

  await registers.drain();
  await registers.setDecoupled(true);
  const content = contentOf(ram);
  await instrument.writeFrames(content.frames);
  // The control: whatever their cells held, a capture fills them with the same values.
  await presetCells(0);
  const first = await captureLatches();
  await presetCells(1);
  const before = await captureLatches();
  const read = await instrument.stream('open', () =>
    instrument.readFrames([...content.frames.keys()]),
  );
  const after = await captureLatches();

  let wrong = 0;
  for (const [address, frame] of content.frames) {
    const found = frameAt(read, address);
    wrong += content.offsets.filter((at) => readBit(found, at) !== readBit(frame, at)).length;
  }
  const check = {
    passed: wrong === 0,
    evidence: `${cells.bramDataBits} bits written through the port read back with ${wrong} wrong`,
  };
  const [unsampled, lost] = [first, after].map((other) => differing(before, other).length);
  const finding =
    unsampled > 0
      ? notSettled(`a capture does not fill ${unsampled} of the ${latches.length} latch cells`)
      : {
          value: lost > 0,
          evidence: `${latches.length} latches were alike in two captures; after a read of the contents, ${lost} had changed`,
        };
  return { finding, check };
}
