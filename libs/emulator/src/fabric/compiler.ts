import { chunkCode } from './chunk-code.js';
import type { Logic, Place } from './logic.js';
import { MemoryLayout } from './memory-layout.js';
import { Elaboration, type Routine } from './routines.js';
import { schedule } from './schedule.js';
import { assemble, Code, type Instance } from './wasm.js';

export type Machine = Instance<'observe' | 'clock' | 'settle' | 'clockIdle' | 'settleIdle'>;

export interface CompiledLogic {
  /** In the order of their state in the machine's memory. */
  flipFlops: readonly Place[];
  memories: readonly Place[];
  layout: MemoryLayout;
  hasAsynchronousResets: boolean;
  instantiate(): Machine;
}

export function compile(logic: Logic): CompiledLogic {
  const { flipFlops, memories } = logic;
  const layout = new MemoryLayout(memories.length, flipFlops.length);
  const functions: Code[] = [];
  let memoryBytes = layout.scratch;

  const emit = (routine: Routine): number => {
    const { chunks, spills, end } = schedule(routine, layout.scratch);
    memoryBytes = Math.max(memoryBytes, end);
    const entry = new Code();
    for (const chunk of chunks) {
      entry.callIf(chunk.guard, functions.push(chunkCode(chunk, routine.gates, spills)) - 1);
    }
    return functions.push(entry) - 1;
  };
  const [busy, idle] = [false, true].map((idle) => new Elaboration(logic, layout, { idle }));
  const entries = {
    observe: emit(busy.observe()),
    clock: emit(busy.clock()),
    settle: emit(busy.settle()),
    clockIdle: emit(idle.clock()),
    settleIdle: emit(idle.settle()),
  };
  return {
    flipFlops,
    memories,
    layout,
    hasAsynchronousResets: flipFlops.some(({ asynchronous }) => asynchronous),
    instantiate: assemble(functions, entries, memoryBytes),
  };
}
