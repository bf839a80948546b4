// What a circuit does in a cycle, as gates and the stores that they feed.
import { VIRTUAL_ROUTING } from '#bitstream/devices';
import { FALSE, Gates, TRUE, type Literal } from './gates.js';
import { HIGH, LOW, shellSignal, type Logic, type Signal } from './logic.js';
import type { MemoryLayout } from './memory-layout.js';
import { TableMapper } from './truth-table.js';

/** A store to `address`, made only if `when` holds. */
export interface Update {
  /** `byte` takes a value; `shift` takes a bit, and `write` a bit and its index, for a LUT. */
  kind: 'byte' | 'shift' | 'write';
  address: number;
  inputs: Literal[];
  when: Literal;
}

export interface Routine {
  gates: Gates;
  updates: Update[];
}

const { shellInputs } = VIRTUAL_ROUTING;

/** The shell's inputs between transactions. */
export const IDLE_INPUTS: readonly number[] = Object.values(shellInputs)
  .flat()
  .map((port) => Number([...shellInputs.RESETN, ...shellInputs.WSTRB].includes(port)));

const store = (address: number, value: Literal, when = TRUE): Update => ({
  kind: 'byte',
  address,
  inputs: [value],
  when,
});

/** With `idle`, the shell's inputs are constants, and the logic of bus and reset folds away. */
export class Elaboration {
  readonly #gates = new Gates();
  readonly #literals = new Map<Signal, Literal>([
    [LOW, FALSE],
    [HIGH, TRUE],
  ]);

  constructor(
    private readonly logic: Logic,
    private readonly layout: MemoryLayout,
    { idle }: { idle: boolean },
  ) {
    const [gates, literals] = [this.#gates, this.#literals];
    IDLE_INPUTS.forEach((level, port) => {
      const resting = level ? TRUE : FALSE;
      literals.set(shellSignal(port), idle ? resting : gates.load(layout.inputs + port));
    });
    logic.flipFlops.forEach(({ output }, index) => {
      literals.set(output, gates.load(layout.flipFlops + index));
    });
    const tables = new TableMapper(gates);
    for (const lookup of logic.lookups) {
      const inputs = lookup.inputs.map(this.#of);
      literals.set(
        lookup.output,
        'table' in lookup
          ? tables.map(lookup.table, inputs)
          : gates.read(layout.memory(lookup.memory), gates.pack(inputs)),
      );
    }
  }

  readonly #of = (signal: Signal): Literal => this.#literals.get(signal) as Literal;

  /** Computes the shell's outputs. */
  observe(): Routine {
    const updates = this.logic.outputs.map((signal, port) =>
      store(this.layout.outputs + port, this.#of(signal)),
    );
    return { gates: this.#gates, updates };
  }

  /** Computes the state after a rising edge. */
  clock(): Routine {
    const [gates, of, { logic, layout }] = [this.#gates, this.#of, this];
    const registers = logic.flipFlops.map(({ input, enable, reset, resetValue }, index) =>
      store(
        layout.nextOf(layout.flipFlops + index),
        gates.select(of(reset), resetValue ? TRUE : FALSE, of(input)),
        gates.or(of(enable), of(reset)),
      ),
    );
    const memories = logic.memories.map(({ enable, data, writeAddress }, index): Update => ({
      kind: writeAddress ? 'write' : 'shift',
      address: layout.nextOf(layout.memory(index)),
      inputs: writeAddress ? [of(data), gates.pack(writeAddress.map(of))] : [of(data)],
      when: of(enable),
    }));
    return { gates, updates: [...registers, ...memories] };
  }

  /** Applies the asynchronous resets that are active. */
  settle(): Routine {
    const [gates, { logic, layout }] = [this.#gates, this];
    const updates: Update[] = [];
    const changes = new Map<Literal, Literal>();
    logic.flipFlops.forEach(({ output, reset, resetValue, asynchronous }, index) => {
      if (!asynchronous) return;
      const [when, value] = [this.#of(reset), resetValue ? TRUE : FALSE];
      updates.push(store(layout.nextOf(layout.flipFlops + index), value, when));
      changes.set(when, gates.or(changes.get(when) ?? FALSE, gates.xor(this.#of(output), value)));
    });
    for (const [when, changed] of changes) {
      updates.push(store(layout.unsettled, gates.or(gates.load(layout.unsettled), changed), when));
    }
    return { gates, updates };
  }
}
