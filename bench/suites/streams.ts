// The host's time to read a stream, and to make one.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { decodeStream, readBitstream } from '#bitstream';
import { extractState, patchState } from '#context';
import { decodeBuild, DEFAULT_LOADS, placeBuild } from '#design';
import { portSeconds } from '#scheduler';
import { type Holdings, holdingsOf, imageOf } from '../../libs/board/src/holdings/index.js';
import { corpusPath, hasCorpus } from '../corpus.js';
import type { Measurement, Suite } from '../measurement.js';
import { leastTime } from '../timing.js';
import { vendorDesigns } from '../vendor-design.js';

const PRIO = 'prio/xc7z020/prio.bit';
const RESTORES = [
  [PRIO, 'prio/xc7z020/pr_0_gpio.bit'],
  ['video/video.bit', 'video/invert_s4.bit'],
  ['video/video.bit', 'video/mirror_s4.bit'],
];

function timeRestore(
  staticDesign: string,
  partial: string,
  report: (measurement: Measurement) => void,
): void {
  const {
    boardFile: { shell },
    builds,
  } = vendorDesigns(staticDesign, [partial]);
  const [{ name }] = shell.slots;
  const build = placeBuild(decodeBuild(builds[0].bytes), shell, name);
  // Every bit of state differs from the build's, so every frame with state is patched.
  const bits = extractState(build.stateMap, build.frames).map(
    (byte, at) => byte ^ (1 + ((at * 151) % 255)),
  );
  const fresh = () => holdingsOf(shell.device, { ...DEFAULT_LOADS, maskPersists: false });
  const emit = (holdings: Holdings) =>
    holdings.partial({
      slot: build.slot,
      image: imageOf(build),
      frames: patchState(build.stateMap, build.frames, bits),
    });
  const holdings = fresh();
  const baseline = {
    name: 'that stream on a 400 MB/s ICAP, modelled',
    value: 1000 * portSeconds('icap', { written: emit(holdings)[0].length }),
  };
  const value = leastTime(() => emit(holdings), { calls: 50 });
  report({
    name: `patching and emitting a restore of ${partial}`,
    unit: 'ms',
    value,
    baseline,
    target: { atMost: 1 },
  });
  report({
    name: 'the same, the first time for this build',
    unit: 'ms',
    value: leastTime(() => emit(fresh())),
    baseline,
  });
}

export const run: Suite = (report) => {
  if (!hasCorpus) return Promise.resolve('needs the corpus');
  const file = readFileSync(corpusPath(PRIO));
  report({
    name: 'decoding prio.bit and checking its CRC',
    unit: 'ms',
    value: leastTime(() => decodeStream(readBitstream(file, PRIO).words), { rounds: 40 }),
    baseline: {
      name: 'one SHA-256 pass',
      value: leastTime(() => createHash('sha256').update(file).digest()),
    },
    target: { atMost: 4 },
  });
  for (const [staticDesign, partial] of RESTORES) timeRestore(staticDesign, partial, report);
  return Promise.resolve(undefined);
};
