import { Buffer } from 'node:buffer';
import { HotseatError } from '#errors';
import { dataBytes, RAM_SECTION, type OrcaFrames, type OrcaLoad } from './load.js';

const isZero = (data: Uint8Array): boolean => data.every((byte) => byte === 0);

const filtered = (
  frames: OrcaFrames,
  keep: (data: Uint8Array, at: number) => boolean,
): OrcaFrames => new Map([...frames].filter(([address, data]) => keep(data, address)));

function filled(frames: OrcaFrames, count: number, dataBits: number): OrcaFrames {
  const zero = new Uint8Array(dataBytes(dataBits));
  return new Map(Array.from({ length: count }, (_, at) => [at, frames.get(at) ?? zero]));
}

/**
 * Writes out the frames that a load skips, or skips those that are zero. Either leaves the same
 * in a cleared device. A part's number of RAM blocks is unknown, so they stop at the last one given.
 */
export function withZeroFrames(load: OrcaLoad, written: boolean): OrcaLoad {
  const { part, frames, blocks } = load;
  if (!written) {
    const used = (data: Uint8Array): boolean => !isZero(data);
    return { ...load, frames: filtered(frames, used), blocks: filtered(blocks, used) };
  }
  return {
    ...load,
    frames: part ? filled(frames, part.frameCount, part.frameBits) : frames,
    blocks: filled(blocks, Math.max(-1, ...blocks.keys()) + 1, RAM_SECTION.dataBits),
  };
}

/** What a device that keeps its configuration holds after both. */
export function overlayLoads(first: OrcaLoad, second: OrcaLoad): OrcaLoad {
  const { part = second.part, partId = second.partId } = first;
  if (part !== (second.part ?? part) || partId !== (second.partId ?? partId)) {
    throw new HotseatError(
      'invalid-input',
      'the streams differ in their part or part ID. Give streams for one device.',
    );
  }
  const frames = new Map([...first.frames, ...second.frames]);
  return { ...first, part, partId, frames, blocks: new Map([...first.blocks, ...second.blocks]) };
}

/** The partial load that turns one full design into another. A frame that either skips is zero. */
export function changedFrames(before: OrcaLoad, after: OrcaLoad): OrcaLoad {
  const changed = (old: OrcaFrames, now: OrcaFrames): OrcaFrames => {
    const cleared = [...old].map(([at, data]) => [at, new Uint8Array(data.length)] as const);
    return filtered(new Map([...cleared, ...now]), (data, address) => {
      const was = old.get(address);
      return was ? Buffer.compare(was, data) !== 0 : !isZero(data);
    });
  };
  return {
    ...overlayLoads(before, after),
    addressing: 'explicit',
    frames: changed(before.frames, after.frames),
    blocks: changed(before.blocks, after.blocks),
  };
}
