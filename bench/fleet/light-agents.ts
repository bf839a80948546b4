import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { defaultVirtualShell, encodeShell } from '#design';
import { HotseatError, messageOf } from '#errors';
import { AgentServiceDefinition, connect, FleetServiceDefinition, RpcServer } from '#protocol';
import type { ServiceClient, wire } from '#protocol';

const SHELL = defaultVirtualShell();
const SHELL_BYTES = encodeShell(SHELL);
const NO_RESULTS: wire.Outcome = { error: '', results: [], cycles: 0 };

/** Speaks an agent's protocol over its own connection, with no board behind it. */
class LightAgent {
  readonly instanceId = randomUUID();
  readonly slots = new Map<string, wire.SlotStatus>(
    SHELL.slots.map(({ name }) => [name, { slot: name, epoch: 0, jobId: '', outcome: undefined }]),
  );
  intervalMs = 0;
  wake = (): void => undefined;

  constructor(readonly client: ServiceClient<FleetServiceDefinition>) {}

  async keepReporting(stopped: AbortSignal): Promise<void> {
    while (!stopped.aborted) {
      const woken = new Promise<void>((resolve) => (this.wake = resolve));
      const slots = [...this.slots.values()];
      try {
        await this.client.report({ instanceId: this.instanceId, slots });
        for (const sent of slots) {
          if (this.slots.get(sent.slot) === sent)
            this.slots.set(sent.slot, { ...sent, outcome: undefined });
        }
      } catch {
        await sleep(100);
      }
      const timer = setTimeout(this.wake, this.intervalMs);
      await woken;
      clearTimeout(timer);
    }
  }
}

/** Many boards in one process. They share a listening port, but no connection. */
export class LightFleet {
  static readonly SLOTS_PER_BOARD = SHELL.slots.length;
  private readonly agents = new Map<string, LightAgent>();
  private readonly stopping = new AbortController();
  private readonly server = new RpcServer(
    ['agent.proto'],
    (error) => new HotseatError('internal', messageOf(error)),
  );
  private address?: Promise<string>;
  private reporting: Promise<void>[] = [];
  private endsAtOnce = false;
  /** Jobs loaded so far. */
  placed = 0;

  constructor(private readonly controlPlane: string) {
    const unsupported = (): never => {
      throw new HotseatError('unsupported', 'a lightweight agent only loads jobs.');
    };
    this.server.add(AgentServiceDefinition, {
      load: async (requests, { token }) => {
        for await (const { header } of requests) if (header?.order) this.load(token, header.order);
        return {};
      },
      clear: () => Promise.resolve({}),
      save: unsupported,
      confirmSave: unsupported,
      call: unsupported,
    });
  }

  /** The board's slots stay offline until `goOnline`. */
  async add(token: string): Promise<void> {
    const address = await (this.address ??= this.server.listen('127.0.0.1:0'));
    const agent = new LightAgent(
      connect(FleetServiceDefinition, { address: this.controlPlane, token }),
    );
    const { instanceId } = agent;
    const request = {
      instanceId,
      address,
      orderSecret: instanceId,
      shell: SHELL_BYTES,
      readback: true,
    };
    agent.intervalMs = (await agent.client.register(request)).reportIntervalMs;
    this.agents.set(instanceId, agent);
  }

  goOnline(): void {
    this.reporting = [...this.agents.values()].map(async (agent, index) => {
      await sleep((index * agent.intervalMs) / this.agents.size);
      await agent.keepReporting(this.stopping.signal);
    });
  }

  /** While this is on, jobs end as soon as they are loaded. Otherwise they keep their slots. */
  endJobs(on: boolean): void {
    this.endsAtOnce = on;
    if (!on) return;
    for (const agent of this.agents.values()) {
      for (const [name, status] of agent.slots) {
        if (status.jobId) agent.slots.set(name, { ...status, outcome: NO_RESULTS });
      }
      agent.wake();
    }
  }

  async close(): Promise<void> {
    this.stopping.abort();
    for (const agent of this.agents.values()) agent.wake();
    await Promise.all(this.reporting);
    for (const { client } of this.agents.values()) client.close();
    await this.server.close();
  }

  private load(secret: string, { slot, epoch, jobId }: wire.Order): void {
    const agent = this.agents.get(secret);
    if (!agent || epoch <= (agent.slots.get(slot)?.epoch ?? 0)) return;
    this.placed += 1;
    agent.slots.set(slot, {
      slot,
      epoch,
      jobId,
      outcome: this.endsAtOnce ? NO_RESULTS : undefined,
    });
    if (this.endsAtOnce) setImmediate(agent.wake);
  }
}
