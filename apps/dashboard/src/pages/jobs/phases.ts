import type { Schemas } from '../../api/index.js';

export type Phase = Schemas['Operation']['phases'][number];

/** In the order in which they happen, coloured so that neighbours differ. */
const PHASES = new Map([
  ['fetch', { colour: '#868e96', meaning: 'get the build' }],
  ['isolate', { colour: '#f59f00', meaning: 'stop the clock, cut the bus' }],
  ['patch', { colour: '#e64980', meaning: 'put saved state into the frames' }],
  ['emit', { colour: '#15aabf', meaning: 'make the bitstream' }],
  ['await-port', { colour: '#e03131', meaning: 'wait for the configuration port' }],
  ['mask', { colour: '#9775fa', meaning: 'shield the other slots' }],
  ['capture', { colour: '#94d82d', meaning: 'latch the flip-flops' }],
  ['read', { colour: '#099268', meaning: 'read frames back' }],
  ['extract', { colour: '#a9714b', meaning: 'pick out the state bits' }],
  ['write', { colour: '#4c6ef5', meaning: 'configure the slot' }],
  ['connect', { colour: '#f783ac', meaning: 'rejoin the bus' }],
]);
/** A newer agent may time more. */
const OTHER = { colour: '#adb5bd', meaning: '' };

export const aboutPhase = (name: string): typeof OTHER => PHASES.get(name) ?? OTHER;

export const totalOf = (phases: Phase[]): number =>
  phases.reduce((sum, { milliseconds }) => sum + milliseconds, 0);

export function namesIn(phases: Phase[]): string[] {
  const seen = new Set(phases.map(({ name }) => name));
  return [...new Set([...PHASES.keys(), ...seen])].filter((name) => seen.has(name));
}
