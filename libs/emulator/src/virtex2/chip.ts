import type { Virtex2Device, Virtex2FlipFlop } from '#bitstream/devices';
import type { ConfigPort } from '#board';
import { Virtex2Engine } from './engine.js';
import { Virtex2Fabric } from './fabric.js';

const soon = <T>(work: () => T): Promise<T> => Promise.resolve().then(work);

/** A blank Virtex-II behind its SelectMAP port. `circuits` are the flip-flops of each stand-in. */
export class Virtex2Chip {
  readonly port: ConfigPort;
  private readonly fabric: Virtex2Fabric;
  private readonly engine: Virtex2Engine;

  constructor(device: Virtex2Device, circuits: readonly (readonly Virtex2FlipFlop[])[] = []) {
    this.fabric = new Virtex2Fabric(device, circuits);
    this.engine = new Virtex2Engine(device, this.fabric);
    this.port = {
      write: (words) => soon(() => this.engine.send(words)),
      read: (count) => soon(() => this.engine.receive(count)),
      abort: () => soon(() => this.engine.abort()),
    };
  }

  /** Clocks every circuit. Returns the cycles that took effect: none before start-up or in shutdown. */
  run(cycles: number): number {
    if (!this.engine.running) return 0;
    this.fabric.run(cycles);
    return cycles;
  }

  /** The flip-flops' values, as a probe would see them, without the port. */
  probe(flipFlops: readonly Virtex2FlipFlop[]): number[] {
    return this.fabric.valuesOf(flipFlops);
  }
}
