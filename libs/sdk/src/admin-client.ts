import { AdminServiceDefinition, type wire } from '#protocol';
import {
  type ClientOptions,
  Connection,
  present,
  type RequestOptions,
  requirePriority,
} from './connection.js';

export interface Tenant {
  name: string;
  /** Its jobs may use priorities from 0 to this. */
  maxPriority: number;
  createdAt: Date;
}

export interface Slot {
  name: string;
  /** Frames may be relocated between slots with the same signature. */
  signature: string;
  /** Such as `free`, `loading`, `running`, `saving` or `clearing`. */
  state: string;
  jobId: string | null;
  /** The job that gets the slot next. */
  reservedFor: string | null;
}

export interface Board {
  name: string;
  part: string;
  shellDigest: string;
  online: boolean;
  slots: Slot[];
  lastSeenAt: Date | null;
}

const tenantOf = (tenant: wire.Tenant): Tenant => ({
  ...tenant,
  createdAt: present(tenant.createdAt),
});

const boardOf = (board: wire.Board): Board => ({
  ...board,
  slots: board.slots.map((slot) => ({
    ...slot,
    jobId: slot.jobId || null,
    reservedFor: slot.reservedFor || null,
  })),
  lastSeenAt: board.lastSeenAt ?? null,
});

/** Tenants and the fleet. It needs the admin's token. */
export class AdminClient {
  private readonly connection: Connection<AdminServiceDefinition>;

  constructor(options: ClientOptions = {}) {
    this.connection = new Connection(AdminServiceDefinition, options);
  }

  /** The token is shown only now: the server keeps its hash. */
  async createTenant(
    name: string,
    options: RequestOptions & { maxPriority?: number } = {},
  ): Promise<Tenant & { token: string }> {
    const { maxPriority } = options;
    requirePriority('maxPriority', maxPriority);
    const { tenant, token } = await this.connection.once(options, (call) =>
      this.connection.stubs.createTenant({ name, maxPriority }, call),
    );
    return { ...tenantOf(present(tenant)), token };
  }

  listTenants(options: RequestOptions = {}): Promise<Tenant[]> {
    return this.connection.list(options, async (page, call) => {
      const { tenants, nextPageToken } = await this.connection.stubs.listTenants(page, call);
      return [tenants.map(tenantOf), nextPageToken];
    });
  }

  /** The credential with which an agent serves `board`, and no other. */
  async createAgentToken(board: string, options: RequestOptions = {}): Promise<string> {
    const { token } = await this.connection.once(options, (call) =>
      this.connection.stubs.createAgentToken({ board }, call),
    );
    return token;
  }

  listBoards(options: RequestOptions = {}): Promise<Board[]> {
    return this.connection.list(options, async (page, call) => {
      const { boards, nextPageToken } = await this.connection.stubs.listBoards(page, call);
      return [boards.map(boardOf), nextPageToken];
    });
  }

  close(): void {
    this.connection.close();
  }
}
