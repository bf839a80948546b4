/**
 * The example circuits in `examples/`: where their files are, the steps that run them, and what
 * they must answer, computed in software that shares nothing with the Verilog.
 */
import { lfsr } from './lfsr.js';
import { shaChain } from './sha-chain.js';
import { sorter } from './sorter.js';

export type { Example, ExampleParams } from './example.js';
export { lfsr, shaChain, sorter };
export const EXAMPLES = [shaChain, lfsr, sorter];
