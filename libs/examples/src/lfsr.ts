import { defineExample } from './example.js';

/** The exponents of the polynomial, but for its constant term. */
const TAPS = [32, 22, 2, 1].reduce((taps, exponent) => taps | (1 << (exponent - 1)), 0);

export const lfsr = defineExample({
  name: 'lfsr',
  top: 'lfsr',
  count: 200_000,
  results: ['value', 'ones'],
  compute({ count, seed }) {
    let value = seed;
    let ones = 0;
    for (let step = 0; step < count; step++) {
      const out = value & 1;
      ones += out;
      value = (value >>> 1) ^ (out * TAPS);
    }
    return [value >>> 0, ones];
  },
});
