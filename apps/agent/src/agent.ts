import { randomBytes, randomUUID } from 'node:crypto';
import type { Logger } from 'pino';
import { type Board, driveSlots } from '#board';
import { type BoardFile, encodeShell, placeBuild } from '#design';
import { HotseatError, messageOf } from '#errors';
import { installedVersion } from '#installation';
import { AgentServiceDefinition, RpcServer } from '#protocol';
import { checkReachable, controlPlaneAddress } from './addresses.js';
import { BuildCache } from './build-cache.js';
import { FleetLink } from './fleet-link.js';
import { createLogger } from './logger.js';
import { openBoard } from './open-board.js';
import { orderService } from './order-service.js';
import { SlotWorker } from './slot-worker.js';

const SECRET_BYTES = 32;

export interface AgentOptions {
  boardFile: BoardFile;
  /** Used in place of the board file's driver. The caller closes it. */
  board?: Board;
  /** The token names the board. If this is given, the two must agree. */
  name?: string;
  /** The control plane, as HOST:PORT, perhaps after `grpc://` or `http://`. */
  url: string;
  token: string;
  /** HOST:PORT. The default is a free port on loopback. */
  listen?: string;
  /** Where the control plane reaches the agent, if not at `listen`. Port 0 is the bound port. */
  advertise?: string;
  logger?: Logger;
  /** Stops the agent, even while it is still trying to register. */
  signal?: AbortSignal;
}

export interface Agent {
  /** The board's name, as the control plane knows it. */
  readonly name: string;
  readonly address: string;
  /** Settles once the agent has stopped. Rejects if the control plane turned it away. */
  readonly stopped: Promise<void>;
  /** Halts every slot, tells the control plane, and releases the board. */
  close(): Promise<void>;
}

/** Resolves once the board is registered, however long the control plane takes to come up. */
export async function startAgent(options: AgentOptions): Promise<Agent> {
  const { boardFile, token, listen = '127.0.0.1:0', advertise, signal } = options;
  const { shell } = boardFile;
  const logger = options.logger ?? createLogger();
  checkReachable(listen, advertise);
  signal?.throwIfAborted();

  const stopping = new AbortController();
  const stop = (): void => stopping.abort();
  signal?.addEventListener('abort', stop, { signal: stopping.signal });
  const server = new RpcServer(['agent.proto'], (error, method) => {
    logger.error({ err: error, method }, 'an order failed unexpectedly');
    return new HotseatError('internal', `the agent failed: ${messageOf(error)}`);
  });
  const address = controlPlaneAddress(options.url);
  const link = new FleetLink({ address, token }, logger, stopping.signal);
  const board = options.board ?? (await openBoard(boardFile));

  const slots = new Map(
    [...driveSlots(board, shell)].map(([name, driver]) => [
      name,
      new SlotWorker(name, driver, logger, () => link.reportNow()),
    ]),
  );
  const workers = [...slots.values()];
  const builds = new BuildCache((digest) => link.fetchBuild(digest));
  const orderSecret = randomBytes(SECRET_BYTES).toString('base64url');
  const fetchBuild = async (digest: string, slot: string) =>
    placeBuild(await builds.get(digest), shell, slot);
  server.add(
    AgentServiceDefinition,
    orderService({ orderSecret, slots, fetchBuild, stopping: stopping.signal }),
  );

  /** Clocks stop before the control plane hears, so that no job runs in two places. */
  async function shutDown(leavingInstance?: string): Promise<void> {
    stop();
    await Promise.allSettled(workers.map((worker) => worker.halt()));
    if (leavingInstance) await link.reportLeaving(leavingInstance, workers);
    await server.close();
    link.close();
    if (!options.board) await board.close();
  }

  try {
    const bound = await server.listen(listen);
    const registration = {
      board: options.name ?? '',
      instanceId: randomUUID(),
      address: advertise?.replace(/:0$/, bound.slice(bound.lastIndexOf(':'))) ?? bound,
      orderSecret,
      shell: encodeShell(shell),
      readback: board.capabilities.readback,
      version: installedVersion(),
    };
    const name = await link.register(registration);
    const stopped = link.keepReporting(registration, workers).then(
      () => shutDown(registration.instanceId),
      async (error: unknown) => {
        if (stopping.signal.aborted) return shutDown(registration.instanceId);
        await shutDown();
        throw error;
      },
    );
    const settled = stopped.catch(() => undefined);
    const close = (): Promise<void> => {
      stop();
      return settled;
    };
    return { name, address: registration.address, stopped, close };
  } catch (error) {
    await shutDown();
    throw error;
  }
}
