import type { Logger } from 'pino';
import { Execution, type Outcome, type Phase, type Program, type SlotDriver } from '#board';
import { decodeSnapshot, encodeSnapshot } from '#context';
import type { PlacedBuild } from '#design';
import { HotseatError } from '#errors';
import type { Results, Step } from '#jobfile';
import { resultsToWire, type wire } from '#protocol';
import { sha256 } from './digest.js';
import { OrderGate } from './order-gate.js';

interface Saved {
  header: Partial<wire.SaveResponse_Header>;
  bytes: Uint8Array;
}

interface LoadOrder {
  order: wire.Order;
  program: Program;
  fetchBuild: () => Promise<PlacedBuild>;
  snapshot?: Uint8Array;
}

interface Occupant {
  jobId: string;
  /** Absent while the job is being loaded. */
  execution?: Execution;
  outcome?: Outcome;
  acknowledged?: boolean;
  saved?: Saved;
}

const outcomeToWire = ({ error = '', results, cycles }: Outcome): wire.Outcome => ({
  error,
  results: resultsToWire(results),
  cycles,
});

/** Carries out one slot's orders, and knows which job the slot holds. */
export class SlotWorker {
  private readonly gate = new OrderGate();
  private occupant?: Occupant;

  constructor(
    private readonly name: string,
    private readonly driver: SlotDriver,
    private readonly logger: Logger,
    private readonly onJobEnd: () => void,
  ) {}

  load({ order, program, fetchBuild, snapshot }: LoadOrder): Promise<Phase[]> {
    return this.gate.admit('load', order, async () => {
      const occupant: Occupant = { jobId: order.jobId };
      try {
        await this.replaceOccupant(occupant);
        const started = performance.now();
        const build = await fetchBuild();
        const saved = snapshot && decodeSnapshot(snapshot);
        const fetch = { name: 'fetch', milliseconds: performance.now() - started };
        const { execution, phases } = await Execution.begin(this.driver, build, program, saved);
        this.logger.info({ ...order, phases }, saved ? 'restored' : 'loaded');
        occupant.execution = execution;
        void execution.run().then((outcome) => this.noteEnd(occupant, outcome));
        return [fetch, ...phases];
      } catch (error) {
        this.occupant = undefined;
        throw error;
      }
    });
  }

  save(order: wire.Order): Promise<Saved> {
    return this.gate.admit('save', order, async () => {
      const { occupant } = this;
      if (occupant?.jobId !== order.jobId || !occupant.execution) {
        throw new HotseatError('not-found', `slot ${this.name} does not hold job ${order.jobId}.`);
      }
      occupant.saved ??= await this.takeSnapshot(occupant.execution, order);
      return occupant.saved;
    });
  }

  async confirmSave(order: wire.Order): Promise<void> {
    await this.gate.retire('save', order);
    if (this.gate.epoch === order.epoch) this.occupant = undefined;
  }

  clear(order: wire.Order): Promise<Phase[]> {
    return this.gate.admit('clear', order, async () => {
      await this.replaceOccupant(undefined);
      const { phases } = await this.driver.clear();
      this.logger.info({ ...order, phases }, 'cleared');
      return phases;
    });
  }

  async call(jobId: string, callId: string, steps: Step[]): Promise<Results> {
    const { occupant } = this;
    if (occupant?.jobId !== jobId || !occupant.execution) {
      throw new HotseatError('fenced', `slot ${this.name} does not run job ${jobId}.`);
    }
    return occupant.execution.call(callId, steps);
  }

  /** What to report, and what to call once the control plane has taken it. */
  status(): { status: wire.SlotStatus; acknowledge: () => void } {
    const { occupant } = this;
    const outcome = occupant?.acknowledged ? undefined : occupant?.outcome;
    return {
      status: {
        slot: this.name,
        epoch: this.gate.epoch,
        jobId: occupant?.jobId ?? '',
        outcome: outcome && outcomeToWire(outcome),
      },
      acknowledge: () => {
        if (occupant && outcome) occupant.acknowledged = true;
      },
    };
  }

  /** Stops the slot's clock, once the orders under way have ended. */
  halt(): Promise<void> {
    return this.gate.afterOrders(async () => {
      await this.occupant?.execution?.halt();
    });
  }

  private async replaceOccupant(next: Occupant | undefined): Promise<void> {
    const previous = this.occupant;
    this.occupant = next;
    await previous?.execution?.halt();
  }

  private noteEnd(occupant: Occupant, outcome: Outcome | undefined): void {
    if (!outcome) return;
    occupant.outcome = outcome;
    const { error, cycles } = outcome;
    this.logger.info({ slot: this.name, jobId: occupant.jobId, error, cycles }, 'job ended');
    this.onJobEnd();
  }

  private async takeSnapshot(execution: Execution, order: wire.Order): Promise<Saved> {
    const result = await execution.saveUnlessEnded();
    if (!('snapshot' in result)) {
      const header = { outcome: outcomeToWire(result), cycles: result.cycles };
      return { header, bytes: new Uint8Array() };
    }
    const { snapshot, phases, framesRead } = result;
    const bytes = encodeSnapshot(snapshot);
    const header = { snapshotDigest: sha256(bytes), cycles: snapshot.cycles, framesRead, phases };
    this.logger.info({ ...order, ...header }, 'saved');
    return { header, bytes };
  }
}
