import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { MAX_DESIGN_BYTES } from '#design';
import { hostTime } from '#drivers/open';
import { type ErrorCode, hasCode, HotseatError, messageOf } from '#errors';
import { connectReplicas, FleetServiceDefinition, type ServiceClient, type wire } from '#protocol';
import type { Lease } from './lease.js';
import type { SlotWorker } from './slot-worker.js';

const CALL_TIMEOUT_MS = 10_000;
const FETCH_TIMEOUT_MS = 120_000;
const LEAVING_TIMEOUT_MS = 2000;
const PORT_NEWS_TIMEOUT_MS = 1000;
const RETRY_MS = { first: 100, longest: 2000 };
const DEFAULT_REPORT_INTERVAL_MS = 1000;
/** Until the control plane has said how long a lease is. */
const ASSUMED_LEASE_MS = 15_000;
/** A report whose reply is lost, the pause after it and the next report all fit in one lease. */
const LEASE_SHARE = { interval: 1 / 4, timeout: 1 / 3, retry: 1 / 8 };
/** gRPC takes 4 MiB in a message. Results go beyond this size only one slot at a time. */
const RESULTS_PER_REPORT = 10_000;

/** Failures that may pass by themselves. Any other is the control plane's considered answer. */
const PASSING: ErrorCode[] = ['unavailable', 'timeout', 'internal', 'cancelled', 'limit-exceeded'];

function explainRefusal(error: HotseatError): HotseatError {
  const cause = error.message.replace(/\.$/, '');
  const message = ['unauthenticated', 'forbidden'].includes(error.code)
    ? `the control plane refused this agent's token (${cause}). Set HOTSEAT_TOKEN to the board's agent token.`
    : error.code === 'fenced'
      ? `another agent has taken over this board (${cause}). Run one agent for each board, each with its own token.`
      : `the control plane refused this agent: ${cause}.`;
  return new HotseatError(error.code, message, { cause: error });
}

/** The agent's side of FleetService: registration, reports and fetching builds. */
export class FleetLink {
  private readonly client: ServiceClient<typeof FleetServiceDefinition>;
  private intervalMs = DEFAULT_REPORT_INTERVAL_MS;
  private leaseMs = ASSUMED_LEASE_MS;
  private readonly heard = new EventEmitter();
  private portFault = '';
  private urgent = new AbortController();

  constructor(
    connection: { addresses: string[]; token: string },
    private readonly logger: Logger,
    private readonly stopping: AbortSignal,
  ) {
    this.client = connectReplicas(FleetServiceDefinition, connection);
    stopping.addEventListener('abort', () => this.reportNow());
  }

  /** Tries until the control plane answers. Resolves with the board's name. */
  async register(request: wire.RegisterRequest): Promise<string> {
    const { board, reportIntervalMs } = await this.persist(() =>
      this.client.register(request, { timeoutMs: CALL_TIMEOUT_MS, signal: this.stopping }),
    ).catch((error: unknown) => {
      throw error instanceof HotseatError ? explainRefusal(error) : error;
    });
    this.intervalMs = reportIntervalMs || DEFAULT_REPORT_INTERVAL_MS;
    this.logger.info({ board, address: request.address }, 'registered');
    return board;
  }

  /** Reports until the agent stops. Rejects if the control plane no longer wants this agent. */
  async keepReporting(
    registration: wire.RegisterRequest,
    slots: ReadonlyMap<string, SlotWorker>,
    lease: Lease,
  ): Promise<void> {
    const workers = [...slots.values()];
    while (!this.stopping.aborted) {
      this.urgent = new AbortController();
      let sentAt = 0;
      const reply = await this.persist(() => {
        sentAt = hostTime();
        return this.report(registration.instanceId, workers, false);
      }).catch((error: unknown) => {
        if (!(error instanceof HotseatError)) throw error;
        if (error.code !== 'not-found') throw explainRefusal(error);
      });
      if (!reply) {
        await sleep(RETRY_MS.first, null, { signal: this.stopping });
        await this.register(registration);
        continue;
      }
      for (const { slot, epoch } of reply.fences) await slots.get(slot)?.fence(epoch);
      await lease.renew(sentAt + reply.leaseMs);
      this.leaseMs = reply.leaseMs || this.leaseMs;
      const interval = Math.min(this.intervalMs, this.leaseMs * LEASE_SHARE.interval);
      const rest = Math.max(0, sentAt + interval - hostTime());
      await sleep(rest, null, { signal: this.urgent.signal }).catch(() => undefined);
    }
  }

  reportNow(): void {
    this.urgent.abort();
  }

  /** An empty `fault` says that the port works again. Waits a little for the news to arrive. */
  async reportPortFault(fault: string): Promise<void> {
    this.portFault = fault;
    this.reportNow();
    const signal = AbortSignal.timeout(PORT_NEWS_TIMEOUT_MS);
    await once(this.heard, `port ${fault}`, { signal }).catch(() => undefined);
  }

  /** Tried once: a control plane that misses it will find the board silent. */
  async reportLeaving(instanceId: string, slots: SlotWorker[]): Promise<void> {
    await this.report(instanceId, slots, true).catch((error: unknown) =>
      this.logger.warn({ error: messageOf(error) }, 'could not tell the control plane of leaving'),
    );
  }

  async fetchBuild(digest: string): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    let size = 0;
    const options = { timeoutMs: FETCH_TIMEOUT_MS, signal: this.stopping };
    for await (const { part } of this.client.fetchBuild({ digest }, options)) {
      parts.push(part);
      size += part.length;
      if (size > MAX_DESIGN_BYTES) {
        throw new HotseatError(
          'too-large',
          `build ${digest} is larger than the limit of ${MAX_DESIGN_BYTES} bytes.`,
        );
      }
    }
    return Buffer.concat(parts, size);
  }

  close(): void {
    this.client.close();
  }

  private async report(
    instanceId: string,
    workers: SlotWorker[],
    leaving: boolean,
  ): Promise<wire.ReportResponse> {
    let room = RESULTS_PER_REPORT;
    const reports = workers.map((worker) => {
      const report = worker.status();
      const size = report.status.outcome?.results.length ?? 0;
      if (size <= room) {
        room -= size;
        return report;
      }
      this.reportNow();
      return { status: { ...report.status, outcome: undefined }, acknowledge: undefined };
    });
    const timeoutMs = Math.min(CALL_TIMEOUT_MS, Math.ceil(this.leaseMs * LEASE_SHARE.timeout));
    const { portFault } = this;
    const reply = await this.client.report(
      { instanceId, slots: reports.map(({ status }) => status), leaving, portFault },
      leaving ? { timeoutMs: LEAVING_TIMEOUT_MS } : { timeoutMs, signal: this.stopping },
    );
    for (const { acknowledge } of reports) acknowledge?.();
    this.heard.emit(`port ${portFault}`);
    return reply;
  }

  /** Repeats a call through passing failures, and logs only the first of them. */
  async persist<T>(call: () => Promise<T>): Promise<T> {
    for (let attempt = 0; ; attempt++) {
      try {
        const result = await call();
        if (attempt > 0) this.logger.info('the control plane answers');
        return result;
      } catch (error) {
        this.stopping.throwIfAborted();
        if (!hasCode(error, ...PASSING)) throw error;
        if (attempt === 0)
          this.logger.warn({ error: error.message }, 'waiting for the control plane');
      }
      const longest = Math.min(RETRY_MS.longest, this.leaseMs * LEASE_SHARE.retry);
      const delay = Math.min(RETRY_MS.first * 2 ** attempt, longest);
      await sleep(delay, null, { signal: this.stopping });
    }
  }
}
