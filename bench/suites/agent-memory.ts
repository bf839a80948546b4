// The peak resident size of an agent process under gRPC orders, with the emulator kept out of it.
import { type ChildProcess, fork } from 'node:child_process';
import { on } from 'node:events';
import { Readable } from 'node:stream';
import type { Board } from '#board';
import { type AdmittedBuild, formatBoardFile } from '#design';
import { createEmulator } from '#emulator';
import { HotseatError, messageOf } from '#errors';
import { AgentServiceDefinition, connect, FleetServiceDefinition, RpcServer } from '#protocol';
import type { ServiceClient, wire } from '#protocol';
import type { BoardRequest, Start } from '../agent-process.js';
import { hasCorpus } from '../corpus.js';
import type { Suite } from '../measurement.js';
import { vendorDesigns } from '../vendor-design.js';

/** The corpus's largest 7-series partial, and the one with the most state. */
const PARTIALS = ['video/invert_l0.bit', 'video/mirror_s4.bit'];
const ROUNDS = 50;
const MB = 1e6;
const BOUND_MB = 150;

type Methods = Record<string, (...values: unknown[]) => Promise<unknown>>;

async function ask(child: ChildProcess, question: Start | string): Promise<unknown> {
  const messages = on(child, 'message');
  child.send(question);
  for await (const [message] of messages as AsyncIterable<[unknown]>) {
    if (typeof message !== 'object') return message;
  }
  return undefined;
}

/** The peak, in MB, of a process that is started with `start` and then put through `work`. */
async function measure(start: Start | 'bare', board: Board, work?: () => Promise<void>) {
  const script = new URL('../agent-process.js', import.meta.url);
  const child = fork(script, { serialization: 'advanced', execArgv: [] });
  child.on('message', (message) => {
    if (typeof message !== 'object') return;
    const { id, slot, method, values } = message as BoardRequest;
    const target = (slot === undefined ? board.port : board.slot(slot)) as unknown as Methods;
    void target[method](...values).then((value) => child.send({ id, value }));
  });
  try {
    await ask(child, start);
    await work?.();
    return Number(await ask(child, 'measure')) / MB;
  } finally {
    child.disconnect();
  }
}

async function preempt(agent: ServiceClient<typeof AgentServiceDefinition>, build: AdmittedBuild) {
  let epoch = 0;
  const order = () => ({ slot: build.slotName, epoch: ++epoch, jobId: 'job' });
  const job = { buildDigest: build.digest, steps: [{ run: { cycles: 100 } }], session: true };
  await agent.load([{ header: { ...job, order: order() } }]);
  for (let round = 0; round < ROUNDS; round++) {
    const save = { order: order() };
    const parts: wire.SaveResponse[] = [];
    for await (const part of agent.save(save)) parts.push(part);
    await agent.confirmSave(save);
    const header = { ...job, order: order(), snapshotDigest: parts[0].header?.snapshotDigest };
    await agent.load([{ header }, ...parts.map(({ snapshotPart }) => ({ snapshotPart }))]);
  }
}

export const run: Suite = async (report) => {
  if (!hasCorpus) return 'needs the corpus';
  const { boardFile, builds } = vendorDesigns('video/video.bit', PARTIALS);
  const board = createEmulator({ ...boardFile.shell, clockHz: Infinity });
  let registered = { address: '', token: '' };
  const fleet = new RpcServer(
    ['fleet.proto'],
    (error) => new HotseatError('internal', messageOf(error)),
  );
  fleet.add(FleetServiceDefinition, {
    register({ address, orderSecret }) {
      registered = { address, token: orderSecret };
      return Promise.resolve({ board: 'bench' });
    },
    report: () => Promise.resolve({}),
    fetchBuild: ({ digest }) =>
      Readable.from([{ part: builds.find((build) => build.digest === digest)?.bytes }]),
  });
  const start = { url: await fleet.listen('127.0.0.1:0'), boardFile: formatBoardFile(boardFile) };
  try {
    const bare = await measure('bare', board);
    const value = await measure(start, board, async () => {
      const agent = connect(AgentServiceDefinition, registered);
      await Promise.all(builds.map((build) => preempt(agent, build))).finally(() => agent.close());
    });
    const name = `the agent's peak memory over ${ROUNDS} saves and restores each of ${PARTIALS.join(' and ')}`;
    const peak = { name, unit: 'MB', value };
    report({ ...peak, baseline: { name: 'a bare Node process', value: bare } });
    report({ ...peak, baseline: { name: 'the bound', value: BOUND_MB }, target: { atMost: 1 } });
  } finally {
    await fleet.close();
    await board.close();
  }
  return undefined;
};
