// Decoding the largest stream at hand: that of the three-die xcvu9p.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { decodeStream, readBitstream } from '#bitstream';
import { corpusPath, hasCorpus } from '../corpus.js';
import type { Suite } from '../measurement.js';
import { leastTime } from '../timing.js';

const LARGE = 'openfpgaloader/spiOverJtag_xcvu9p-flga2104.bit.gz';
/** Of the same design and family, compressed in the same way, with a fifth of the frames. */
const SMALL = 'openfpgaloader/spiOverJtag_xcku5p-ffvb676.bit.gz';
const MEGABYTE = 1e6;

function measure(name: string): { microsPerFrame: number; frameBytes: number } {
  const file = readFileSync(corpusPath(name));
  const decode = () => decodeStream(readBitstream(file, name).words, name);
  const { device, frames } = decode();
  return {
    microsPerFrame: (1000 * leastTime(decode, { rounds: 7 })) / frames.size,
    frameBytes: frames.size * device.family.frameWords * Uint32Array.BYTES_PER_ELEMENT,
  };
}

export const run: Suite = (report) => {
  if (!hasCorpus) return Promise.resolve('needs the corpus');
  const [small, large] = [SMALL, LARGE].map(measure);
  report({
    name: 'gunzipping, checking and decoding xcvu9p, for each frame',
    unit: 'µs',
    value: large.microsPerFrame,
    baseline: { name: 'the same for xcku5p', value: small.microsPerFrame },
    // Time that grew with the square of the frames would give 5.2.
    target: { atMost: 1.5 },
  });
  const script = fileURLToPath(new URL('../decode-memory.js', import.meta.url));
  report({
    name: 'the peak memory that this adds to a process',
    unit: 'MB',
    value: Number(execFileSync(process.execPath, [script, corpusPath(LARGE)])) / MEGABYTE,
    baseline: { name: 'its frames', value: large.frameBytes / MEGABYTE },
    target: { atMost: 3 },
  });
  return Promise.resolve(undefined);
};
