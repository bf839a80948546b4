import { randomUUID } from 'node:crypto';
import { HotseatError } from '#errors';
import { AutoscalerServiceDefinition, type wire } from '#protocol/client';
import {
  type ClientOptions,
  Connection,
  present,
  type RequestOptions,
  requirePriority,
} from './connection.js';

export interface PoolSettings {
  /** The name of a provider in the control plane's settings; empty for none. */
  provider: string;
  /** These count only the boards that the autoscaler adds. */
  minBoards: number;
  maxBoards: number;
  /** This many slots are kept free for jobs of at least `headroomPriority`. */
  headroomSlots: number;
  headroomPriority: number;
  /** How long a job waits before a board is added for it. */
  scaleUpAfterSeconds: number;
  /** How long a board is unneeded before it is drained. */
  scaleDownAfterSeconds: number;
  cooldownSeconds: number;
  /** How long a board may take to come online, to come back, or to drain. */
  boardTimeoutSeconds: number;
  /** Log the decisions, and change nothing. */
  dryRun: boolean;
}

export interface PoolStatus {
  /** Jobs that wait for capacity, and that a board of this pool could run. */
  backlog: number;
  longestWaitSeconds: number;
  /** Slots that are online and open to new jobs. */
  slots: number;
  freeSlots: number;
  /** Whoever added them. */
  onlineBoards: number;
  managedBoards: { name: string; state: string; since: Date }[];
  /** Null until the autoscaler has first looked at the pool. */
  observedAt: Date | null;
}

export interface Pool {
  name: string;
  settings: PoolSettings;
  status: PoolStatus;
}

export interface ScalingDecision {
  id: string;
  at: Date;
  /** Null for the whole fleet. */
  pool: string | null;
  /** Such as `add`, `drain`, `remove`, `preempt` or `wait`. */
  action: string;
  board: string | null;
  reason: string;
  /** It was not carried out. */
  dryRun: boolean;
}

export interface FreeSlotsRequest {
  /** How many are to be free, counting those that already are. 0 ends the hold named by `id`. */
  slots: number;
  belowPriority: number;
  pool?: string;
  /** Five minutes by default. */
  holdSeconds?: number;
  /** A request with the same id replaces the hold. */
  id?: string;
  /** Only say how many could be freed. */
  dryRun?: boolean;
}

export interface FreedSlots {
  id: string;
  /** These three add up to the slots that were asked for. */
  alreadyFree: number;
  preempting: number;
  shortfall: number;
  heldUntil: Date | null;
}

/** Protobuf would silently wrap or round anything else. */
function requireCounts(counts: Record<string, number | undefined>): void {
  for (const [field, value] of Object.entries(counts)) {
    if (value === undefined || value >>> 0 === value) continue;
    throw new HotseatError(
      'invalid-input',
      `${field} must be a whole number from 0, not ${value}.`,
    );
  }
}

function poolOf(response: { pool?: wire.Pool }): Pool {
  const pool = present(response.pool);
  const status = present(pool.status);
  return {
    name: pool.name,
    settings: present(pool.settings) as PoolSettings,
    status: {
      ...status,
      managedBoards: status.managedBoards.map((one) => ({ ...one, since: present(one.since) })),
      observedAt: status.observedAt ?? null,
    },
  };
}

const decisionOf = (decision: wire.ScalingDecision): ScalingDecision => ({
  ...decision,
  at: present(decision.at),
  pool: decision.pool || null,
  board: decision.board || null,
});

/** Board pools and their scaling. It needs an admin's token. */
export class AutoscalerClient {
  private readonly connection: Connection<AutoscalerServiceDefinition>;

  constructor(options: ClientOptions = {}) {
    this.connection = new Connection(AutoscalerServiceDefinition, options);
  }

  private get stubs(): Connection<AutoscalerServiceDefinition>['stubs'] {
    return this.connection.stubs;
  }

  /** Creates a pool, or changes the settings that are given and keeps the rest. */
  async setPool(
    name: string,
    settings: Partial<PoolSettings> = {},
    options: RequestOptions = {},
  ): Promise<Pool> {
    const { minBoards, maxBoards, headroomSlots } = settings;
    requireCounts({ minBoards, maxBoards, headroomSlots });
    requirePriority('headroomPriority', settings.headroomPriority);
    const request = { name, settings };
    return poolOf(
      await this.connection.repeatable(options, (call) => this.stubs.setPool(request, call)),
    );
  }

  async getPool(name: string, options: RequestOptions = {}): Promise<Pool> {
    return poolOf(
      await this.connection.repeatable(options, (call) => this.stubs.getPool({ name }, call)),
    );
  }

  listPools(options: RequestOptions & { limit?: number } = {}): Promise<Pool[]> {
    return this.connection.list(options, async (page, call) => {
      const { pools, nextPageToken } = await this.stubs.listPools(page, call);
      return [pools.map((pool) => poolOf({ pool })), nextPageToken];
    });
  }

  /** Refused while the pool has boards that the autoscaler added. */
  async deletePool(name: string, options: RequestOptions = {}): Promise<void> {
    await this.connection.once(options, (call) => this.stubs.deletePool({ name }, call));
  }

  /** Newest first. */
  listDecisions(
    options: RequestOptions & { pool?: string; limit?: number } = {},
  ): Promise<ScalingDecision[]> {
    const { pool } = options;
    return this.connection.list(options, async (page, call) => {
      const { decisions, nextPageToken } = await this.stubs.listDecisions({ ...page, pool }, call);
      return [decisions.map(decisionOf), nextPageToken];
    });
  }

  /** Preempts jobs below a priority until some slots are free, and holds them. Returns at once. */
  async freeSlots(request: FreeSlotsRequest, options: RequestOptions = {}): Promise<FreedSlots> {
    requireCounts({ slots: request.slots });
    requirePriority('belowPriority', request.belowPriority);
    // With an id, a retry replaces the first attempt's hold and does not add another.
    const named = { ...request, id: request.id ?? (request.slots > 0 ? randomUUID() : '') };
    const freed = await this.connection.repeatable(options, (call) =>
      this.stubs.freeSlots(named, call),
    );
    return { ...freed, heldUntil: freed.heldUntil ?? null };
  }

  close(): void {
    this.connection.close();
  }
}
