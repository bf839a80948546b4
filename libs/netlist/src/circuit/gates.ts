import { HotseatError } from '#errors';
import { HIGH, LOW, type Net } from '../netlist.js';
import { digitsOf, type Cell, type Circuit } from './circuit.js';
import { asNet, LUT_INPUTS, lutFor, tabulate } from './lut-function.js';

/** Begins the name of every cell that instrumentation adds. */
export const ADDED = 'hotseat_';

export interface RegisterInputs {
  data: Net;
  enable?: Net;
  /** Synchronous, to zero, and stronger than `enable`. */
  reset?: Net;
  initial?: 0 | 1;
  /** A net made beforehand, for a register that feeds its own input. */
  output?: Net;
  keep?: boolean;
}

/** Adds logic to a circuit. Constants fold, and equal gates are made once; `tidy` then packs them. */
export class Gates {
  readonly #made = new Map<string, Net>();
  readonly #clock: Net;

  constructor(readonly circuit: Circuit) {
    this.#clock = circuit.port('ap_clk')?.nets[0] ?? LOW;
  }

  lut(inputs: readonly Net[], value: (...levels: boolean[]) => boolean): Net {
    const wanted = tabulate(inputs, (level) => value(...inputs.map(level)));
    if (wanted.inputs.length > LUT_INPUTS) {
      throw new HotseatError('internal', `a LUT cannot have ${wanted.inputs.length} inputs.`);
    }
    const key = `${wanted.inputs.join()} ${wanted.table.map(Number).join('')}`;
    const known = asNet(wanted) ?? this.#made.get(key);
    if (known !== undefined) return known;
    const output = this.circuit.newNet();
    this.circuit.add({ name: `${ADDED}lut${output}`, ...lutFor(wanted, output) });
    this.#made.set(key, output);
    return output;
  }

  not(net: Net): Net {
    return this.lut([net], (level) => !level);
  }

  and(...nets: Net[]): Net {
    return this.#tree(nets, (...levels) => levels.every(Boolean));
  }

  or(...nets: Net[]): Net {
    return this.#tree(nets, (...levels) => levels.some(Boolean));
  }

  xor(a: Net, b: Net): Net {
    return this.lut([a, b], (x, y) => x !== y);
  }

  /** `net` and not `veto`. */
  unless(net: Net, veto: Net): Net {
    return this.lut([net, veto], (level, vetoed) => level && !vetoed);
  }

  mux(select: Net, whenLow: Net, whenHigh: Net): Net {
    return this.lut([select, whenLow, whenHigh], (chosen, low, high) => (chosen ? high : low));
  }

  muxBus(select: Net, whenLow: readonly Net[], whenHigh: readonly Net[]): Net[] {
    return whenLow.map((net, bit) => this.mux(select, net, whenHigh[bit] ?? LOW));
  }

  /** `options[index]`. What an index past the end gives is undefined. */
  choose(index: readonly Net[], options: readonly Net[]): Net {
    if (options.length <= 1 || index.length === 0) return options.at(0) ?? LOW;
    const [low, high = LOW] = index as [Net, Net?];
    const fours = Array.from({ length: Math.ceil(options.length / 4) }, (_, group) => {
      const four = options.slice(4 * group, 4 * group + 4);
      return this.lut([low, high, ...four], (a, b, ...levels) => {
        const chosen = Number(a) + 2 * Number(b);
        return levels[chosen < four.length ? chosen : (chosen & 1) % four.length];
      });
    });
    return this.choose(index.slice(2), fours);
  }

  /** Whether a bus holds `value`. */
  equals(bus: readonly Net[], value: bigint | number): Net {
    const wanted = constant(value, bus.length);
    const parts = chunksOf(bus, LUT_INPUTS).map((nets, group) =>
      this.lut(nets, (...levels) =>
        levels.every((level, bit) => level === (wanted[group * LUT_INPUTS + bit] === HIGH)),
      ),
    );
    return this.and(...parts);
  }

  increment(bus: readonly Net[]): Net[] {
    return bus.map((net, bit) => this.xor(net, this.and(...bus.slice(0, bit))));
  }

  /** A flip-flop on `ap_clk`, named `hotseat_NAME`. Returns its output. */
  register(name: string, inputs: RegisterInputs): Net {
    const { data, enable = HIGH, reset = LOW, initial = 0, keep } = inputs;
    const { output = this.circuit.newNet() } = inputs;
    const pins = { C: [this.#clock], CE: [enable], R: [reset], D: [data], Q: [output] };
    const parameters = { INIT: String(initial) };
    this.circuit.add({ name: ADDED + name, type: 'FDRE', parameters, pins, keep });
    return output;
  }

  /** Any other primitive, named `hotseat_NAME`. */
  instance(
    name: string,
    type: string,
    pins: Cell['pins'],
    parameters: Cell['parameters'] = {},
  ): Cell {
    return this.circuit.add({ name: ADDED + name, type, parameters, pins });
  }

  /** Makes `net`, which has no driver, follow `source`. */
  drive(net: Net, source: Net): void {
    const buffer = lutFor({ inputs: [source], table: [false, true] }, net);
    this.circuit.add({ name: `${ADDED}lut${net}`, ...buffer });
  }

  driveBus(nets: readonly Net[], sources: readonly Net[]): void {
    nets.forEach((net, bit) => this.drive(net, sources[bit] ?? LOW));
  }

  #tree(nets: Net[], value: (...levels: boolean[]) => boolean): Net {
    if (nets.length <= LUT_INPUTS) return this.lut(nets, value);
    return this.#tree(
      chunksOf(nets, LUT_INPUTS).map((group) => this.lut(group, value)),
      value,
    );
  }
}

export const chunksOf = <T>(items: readonly T[], size: number): T[][] =>
  Array.from({ length: Math.ceil(items.length / size) }, (_, at) =>
    items.slice(at * size, (at + 1) * size),
  );

export const constant = (value: bigint | number, width: number): Net[] =>
  width === 0
    ? []
    : Array.from(digitsOf(value, width), (digit) => (digit === '1' ? HIGH : LOW)).reverse();
