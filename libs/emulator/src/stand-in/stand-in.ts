import type { BusResult, CircuitDecoder, FrameAccess, SlotCircuit } from '../circuit.js';
import { scramble } from '../scramble.js';
import { CellBank } from './cell-bank.js';
import { findStateCells, type StateCells } from './state-cells.js';

/** Every cell comes to depend on every other at each multiple of this in the cycle counter. */
const MIX_PERIOD = 4096;
const HANDSHAKE_CYCLES = 2;
const ODD = 0x9e3779b9 | 0;
const { imul, floor, min } = Math;

type Bank = Pick<CellBank, 'words' | 'lastMask'>;

const keyOf = (cycle: number): number => scramble((cycle | 0) ^ scramble(floor(cycle / 2 ** 32)));

/** Changes each word by a function of the words before it, and so can be undone. */
function chain({ words, lastMask }: Bank, carried: number): number {
  let carry = carried;
  for (let at = 0; at < words.length; at++) {
    const word = words[at];
    const product = imul(word ^ carry, ODD) & (at === words.length - 1 ? lastMask : -1);
    words[at] = product ^ (product >>> 7);
    carry = scramble(carry + word + ODD);
  }
  return carry;
}

/**
 * What runs on a vendor's part in place of the design's logic. For given inputs, each step permutes
 * the states, so two states that differ never meet again: a lost bit is lost for good.
 */
class StandIn implements SlotCircuit {
  private readonly registers: CellBank;
  private readonly memories: CellBank;
  private readonly banks: readonly Bank[];

  constructor({ registers, memories, hidden }: StateCells) {
    this.registers = new CellBank(registers, 1);
    this.memories = new CellBank(memories, 0);
    const buried = { words: new Int32Array(hidden ? 1 : 0), lastMask: -1 };
    this.banks = [buried, this.registers, this.memories].filter(({ words }) => words.length > 0);
  }

  loadFlipFlops(frame: FrameAccess): void {
    this.registers.load(frame);
  }

  storeFlipFlops(frame: FrameAccess): void {
    this.registers.store(frame);
  }

  loadMemories(frame: FrameAccess): void {
    this.memories.load(frame);
  }

  storeMemories(frame: FrameAccess): void {
    this.memories.store(frame);
  }

  run(cycles: number, cycle: number): void {
    for (let now = cycle; now < cycle + cycles;) {
      const next = min(cycle + cycles, now - (now % MIX_PERIOD) + MIX_PERIOD);
      this.toggle(keyOf(now), keyOf(next));
      if (next % MIX_PERIOD === 0) this.mix(keyOf(next));
      now = next;
    }
  }

  reset(): void {
    for (const bank of this.banks) if (bank !== this.memories) bank.words.fill(0);
  }

  read(address: number, cycle: number): BusResult {
    this.run(HANDSHAKE_CYCLES, cycle);
    let value = scramble(address) ^ keyOf(cycle);
    for (const { words } of this.banks) for (const word of words) value = scramble(value + word);
    return { status: 'ok', value: value >>> 0, cycles: HANDSHAKE_CYCLES };
  }

  write(address: number, value: number, cycle: number): BusResult {
    this.run(HANDSHAKE_CYCLES, cycle);
    this.mix(scramble(scramble(address) ^ value));
    return { status: 'ok', value: 0, cycles: HANDSHAKE_CYCLES };
  }

  /**
   * Each cycle takes the last cycle's pattern off the cells and puts its own on. The patterns in
   * between cancel, so any number of cycles costs as much as one, however they are split.
   */
  private toggle(from: number, to: number): void {
    let salt = 0;
    for (const { words, lastMask } of this.banks) {
      for (let at = 0; at < words.length; at++) {
        salt = (salt + ODD) | 0;
        words[at] ^= scramble(from ^ salt) ^ scramble(to ^ salt);
      }
      words[words.length - 1] &= lastMask;
    }
  }

  /** A word depends on the later ones through their sum, which the first word takes in first. */
  private mix(key: number): void {
    const first = this.banks.at(0);
    if (!first) return;
    const head = first.words[0];
    first.words[0] = 0;
    let sum = 0;
    for (const { words } of this.banks) for (const word of words) sum = scramble(sum + word);
    first.words[0] = (head ^ sum) & (first.words.length === 1 ? first.lastMask : -1);
    this.banks.reduce((carry, bank) => chain(bank, carry), key);
  }
}

export const decodeStandIn: CircuitDecoder = (device, region, frame) =>
  new StandIn(findStateCells(device, region, frame));
