import { setTimeout as sleep } from 'node:timers/promises';
import type { Random } from './random.js';
import type { RigBoard } from './rig/board.js';
import type { Condition, Link } from './rig/link.js';
import type { Replica } from './rig/replica.js';
import type { Rig } from './rig/rig.js';

export const LEASE_MS = 2000;
/** How long the load balancer takes to give up on a frozen replica. */
const HEALTH_CHECK_MS = 1000;
const LOSS_PERCENT = 10;

export interface Fault {
  kind: string;
  target: string;
  /** Parts that must be free of other faults. */
  needs: readonly object[];
  /** Does the harm, and resolves once it has been undone. */
  inflict(): Promise<void>;
}

interface Kind {
  /** How often it comes, against the others. Those that cost much CPU come seldom. */
  weight: number;
  make(rig: Rig, random: Random, lastsMs: number): Omit<Fault, 'kind'>;
}

/** A replica needs its stores in order to start. */
const onReplica = (
  weight: number,
  harm: (replica: Replica, ms: number, rig: Rig) => Promise<void>,
) =>
  ({
    weight,
    make(rig, random, ms) {
      const replica = random.pick(rig.replicas);
      const needs = [replica, replica.postgresLink, replica.redisLink, rig.postgres];
      return { target: replica.name, needs, inflict: () => harm(replica, ms, rig) };
    },
  }) satisfies Kind;

const onBoard = (weight: number, harm: (board: RigBoard, ms: number) => Promise<void>): Kind => ({
  weight,
  make(rig, random, ms) {
    const board = random.pick(rig.boards);
    return { target: board.name, needs: [board], inflict: () => harm(board, ms) };
  },
});

const routesOf = ({ door, boards, replicas }: Rig): [string, Link[]][] => [
  ['tenants to control plane', [door]],
  ...boards.flatMap(({ name, orders, reports }): [string, Link[]][] => [
    [`control plane to ${name}`, [orders]],
    [`${name} to control plane`, [reports]],
    [`${name} both ways`, [orders, reports]],
  ]),
  ...replicas.flatMap(({ name, postgresLink, redisLink }): [string, Link[]][] => [
    [`${name} to Postgres`, [postgresLink]],
    [`${name} to Redis`, [redisLink]],
  ]),
];

const onLink = (weight: number, condition: (random: Random) => Condition): Kind => ({
  weight,
  make(rig, random, ms) {
    const [target, links] = random.pick(routesOf(rig));
    const inflict = async (): Promise<void> => {
      for (const link of links) link.impair(condition(random));
      await sleep(ms);
      for (const link of links) link.mend();
    };
    return { target, needs: links, inflict };
  },
});

const KINDS: Record<string, Kind> = {
  'SIGKILL of a replica': onReplica(1, async (replica) => {
    await replica.kill();
    await replica.start();
  }),
  'SIGSTOP of a replica': onReplica(2, async (replica, ms, rig) => {
    replica.process?.freeze();
    const check = setTimeout(() => rig.unbalance(replica), HEALTH_CHECK_MS);
    await sleep(ms);
    clearTimeout(check);
    replica.process?.thaw();
    replica.balanced = true;
  }),
  'SIGKILL of an agent': onBoard(2, async (board, ms) => {
    await board.killAgent();
    // Starting takes time too, and some agents should be back within their lease.
    await sleep(Math.max(0, ms - LEASE_MS));
    await board.start();
  }),
  'SIGSTOP of an agent': onBoard(2, async (board, ms) => {
    board.process?.freeze();
    await sleep(ms);
    board.process?.thaw();
  }),
  'SIGKILL of an agent and its board': onBoard(1, async (board, ms) => {
    await board.powerOff();
    await sleep(ms);
    await board.start();
  }),
  'flush of Redis': {
    weight: 2,
    make: ({ redis }) => ({ target: 'Redis', needs: [redis], inflict: () => redis.flush() }),
  },
  'crash and restart of Postgres': {
    weight: 1,
    make: ({ postgres }) => ({
      target: 'Postgres',
      needs: [postgres],
      inflict: () => postgres.crash().then(() => postgres.start()),
    }),
  },
  'cut link': onLink(3, () => ({ cut: true })),
  'slow link': onLink(3, (random) => ({ delayMs: random.integer(20, 400) })),
  'lossy link': onLink(3, (random) => ({ loses: () => random.integer(1, 100) <= LOSS_PERCENT })),
};

/** Endless, and fixed by the seed. It opens with one of each kind, so a short run has them all. */
export function* faultsFor(rig: Rig, random: Random): Generator<Fault, never> {
  const kinds = Object.keys(KINDS);
  const deck = kinds.flatMap((kind) => Array<string>(KINDS[kind].weight).fill(kind));
  let number = 0;
  for (let hand = kinds; ; hand = deck) {
    for (const kind of random.shuffle(hand)) {
      const own = random.fork(String(number++));
      // Some end within a lease, and some outlast it.
      yield { kind, ...KINDS[kind].make(rig, own, own.integer(LEASE_MS / 10, LEASE_MS * 2.5)) };
    }
  }
}
