import { createHash } from 'node:crypto';
import { defineExample } from './example.js';

const WORDS = ['h0', 'h1', 'h2', 'h3', 'h4', 'h5', 'h6', 'h7'];

export const shaChain = defineExample({
  name: 'sha-chain',
  top: 'sha_chain',
  count: 2000,
  results: WORDS,
  compute({ count, seed }) {
    let link = Buffer.alloc(32);
    link.writeUInt32BE(seed);
    for (let done = 0; done < count; done++) link = createHash('sha256').update(link).digest();
    return WORDS.map((_, index) => link.readUInt32BE(4 * index));
  },
});
