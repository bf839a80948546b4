import { setImmediate as turn } from 'node:timers/promises';
import { HotseatError } from '#errors';

export const REGISTERS = { alarm: 0, rung: 4, now: 8, writes: 12, broken: 16 };
export const HANDSHAKE_CYCLES = 2;
export const BUILD = { stateMap: { stateClass: 'timer', bitCount: 0 } };

/**
 * A slot that holds a timer, for testing steps without a bitstream. `rung` reads 0x80000000 from
 * the cycle written to `alarm`. The log has every bus transaction with its cycle.
 */
export function timerSlot({ cycleExact = true, log = [] } = {}) {
  let state;
  let clocked = false;
  const clock = async (limit) => {
    let run = 0;
    for (clocked = true; clocked && run < limit; await turn()) {
      const burst = Math.min(limit - run, 1000);
      run += burst;
      state.cycles += burst;
    }
    clocked = false;
    return run;
  };
  const transact = async (address) => {
    await turn();
    state.cycles += HANDSHAKE_CYCLES;
    log.push([state.cycles, address]);
    if (address === REGISTERS.broken) throw new HotseatError('job-failed', 'SLVERR');
  };
  const enter = async (next) => {
    state = next;
    return { phases: [] };
  };
  const registers = {
    step: clock,
    start: async () => void clock(Infinity),
    stop: async () => void (clocked = false),
    cycles: async () => state.cycles,
    async write(address, value) {
      await transact(address);
      Object.assign(state, { alarm: value, writes: state.writes + 1 });
    },
    async read(address) {
      await transact(address);
      if (address === REGISTERS.rung) return state.cycles >= state.alarm ? 0x80000000 : 0;
      return address === REGISTERS.now ? state.cycles : state.writes;
    },
  };
  return {
    log,
    registers,
    capabilities: { cycleExact, readback: true },
    isClocked: () => clocked,
    adopt: () => undefined,
    checkReadable: () => undefined,
    load: () => enter({ cycles: 0, alarm: Infinity, writes: 0 }),
    restore: (_, { bits }) => enter(JSON.parse(bits.toString())),
    save: async () => ({
      state: { bits: Buffer.from(JSON.stringify(state)), cycles: state.cycles },
    }),
  };
}
