import { Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { hasCode, HotseatError } from '#errors';
import { AgentServiceDefinition, connect, type ServiceClient } from '#protocol';
import { Database } from '../database/database.js';
import { lookupBy } from '../database/lookup.js';
import type { SlotRecord } from '../ledger/records.js';
import { Loops } from '../runtime/loops.js';
import { Settings } from '../runtime/settings.js';

export type AgentClient = ServiceClient<typeof AgentServiceDefinition>;

/** The call may or may not have reached the agent that it was meant for. */
export const wentUnanswered = (error: unknown): boolean =>
  hasCode(error, 'unavailable', 'timeout', 'cancelled', 'unauthenticated');

interface Link {
  instanceId: string;
  address: string;
  client: AgentClient;
  doubted?: boolean;
}

/** One connection to each board's agent. */
@Injectable()
export class AgentLinks implements OnModuleInit, OnApplicationShutdown {
  private readonly links = new Map<string, Link>();
  private readonly boardNamed = lookupBy('name', (name) =>
    this.database.prisma.board.findMany({ where: { name } }),
  );

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly loops: Loops,
  ) {}

  /** Every replica has links, and only one hears the request to remove a board. So each looks. */
  onModuleInit(): void {
    const leaseMs = this.settings.values.HOTSEAT_LEASE_SECONDS * 1000;
    this.loops.start('closing links to removed boards', leaseMs, () => this.closeRemoved());
  }

  /** Reaches only the run of the agent that `slot` describes: a later one holds other jobs. */
  async to({ boardName, instanceId }: SlotRecord): Promise<AgentClient> {
    const known = this.links.get(boardName);
    if (known?.instanceId === instanceId && !known.doubted) return known.client;
    const board = await this.boardNamed(boardName);
    if (board?.instanceId !== instanceId) {
      throw new HotseatError('unavailable', `the agent of board ${boardName} has restarted.`);
    }
    const raced = this.links.get(boardName);
    if (raced?.instanceId === instanceId && raced.address === board.address) {
      raced.doubted = false;
      return raced.client;
    }
    raced?.client.close();
    const { address, orderSecret: token } = board;
    const { transport } = this.settings;
    const client = connect(AgentServiceDefinition, { address, token, transport, board: boardName });
    this.links.set(boardName, { instanceId, address, client });
    return client;
  }

  /** After a call that got no answer: the agent may have come back at another address. */
  doubt({ boardName }: SlotRecord): void {
    const link = this.links.get(boardName);
    if (link) link.doubted = true;
  }

  onApplicationShutdown(): void {
    for (const { client } of this.links.values()) client.close();
  }

  private async closeRemoved(): Promise<void> {
    await Promise.all(
      [...this.links].map(async ([name, link]) => {
        // A board of that name may have registered, and been given a new link, in the meantime.
        if ((await this.boardNamed(name)) || this.links.get(name) !== link) return;
        this.links.delete(name);
        link.client.close();
      }),
    );
  }
}
