import { EventEmitter, once } from 'node:events';
import { HotseatError } from '#errors';
import { AgentServiceDefinition, connect, FleetServiceDefinition, RpcServer } from '#protocol';

export const AGENT_TOKEN = 'agent-token';

/** Just enough of a control plane, over real gRPC, to give an agent orders and hear its reports. */
export class FakeFleet {
  registrations = [];
  reports = [];
  fetches = [];
  /** Error codes with which to answer the next reports. */
  reportFaults = [];
  /** Epochs by slot. */
  fences = {};
  leaseMs = 600_000;
  /** Awaited between hearing a report and answering it. */
  beforeReply = async () => undefined;
  beforeFetch = async () => undefined;
  #heard = new EventEmitter();
  #clients = [];
  #server = new RpcServer(['fleet.proto'], (error) => new HotseatError('internal', String(error)));

  constructor(builds, reportIntervalMs = 60_000) {
    const hear = (list, request, { token }) => {
      if (token !== AGENT_TOKEN) throw new HotseatError('unauthenticated', 'unknown token');
      list.push(request);
      this.#heard.emit('request');
    };
    const { fetches } = this;
    const beforeFetch = () => this.beforeFetch();
    this.#server.add(FleetServiceDefinition, {
      register: async (request, context) => {
        hear(this.registrations, request, context);
        return { board: 'a', reportIntervalMs };
      },
      report: async (request, context) => {
        const fault = this.reportFaults.shift();
        if (fault) throw new HotseatError(fault, `a test's ${fault}`);
        hear(this.reports, request, context);
        await this.beforeReply();
        const fences = Object.entries(this.fences).map(([slot, epoch]) => ({ slot, epoch }));
        return { fences, leaseMs: this.leaseMs };
      },
      async *fetchBuild(request, context) {
        hear(fetches, request, context);
        await beforeFetch();
        const { bytes } = builds.find(({ digest }) => digest === request.digest);
        yield* [{ part: bytes.subarray(0, 100) }, { part: bytes.subarray(100) }];
      },
    });
  }

  async listen(address = '127.0.0.1:0') {
    this.url = await this.#server.listen(address);
    return this;
  }

  /** Waits until `find` returns something. */
  async until(find) {
    while (!find()) await once(this.#heard, 'request');
    return find();
  }

  async outcomeOf(job) {
    const ended = ({ jobId, outcome }) => jobId === job && outcome;
    return (await this.until(() => this.reports.flatMap(({ slots }) => slots).find(ended))).outcome;
  }

  /** A client for the agent that registered last. */
  agent(token) {
    const { address, orderSecret } = this.registrations.at(-1);
    this.#clients.push(connect(AgentServiceDefinition, { address, token: token ?? orderSecret }));
    return this.#clients.at(-1);
  }

  close() {
    for (const client of this.#clients) client.close();
    return this.#server.close();
  }
}
