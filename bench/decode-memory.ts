// Run as a process of its own: decodes a file, and prints how many bytes that added to its peak.
import { readFileSync } from 'node:fs';
import { decodeStream, readBitstream } from '#bitstream';
import { peakMemory } from './peak-memory.js';

const [path] = process.argv.slice(2);
const before = peakMemory();
decodeStream(readBitstream(readFileSync(path), path).words, path);
console.log(peakMemory() - before);
