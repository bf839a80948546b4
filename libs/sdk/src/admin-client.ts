import { AdminServiceDefinition } from '#protocol/client';
import { AutoscalerClient } from './autoscaler-client.js';
import { type Board, BoardsClient } from './boards-client.js';
import type { ClientOptions, RequestOptions } from './connection.js';
import { Connection, present, requirePriority } from './connection.js';
import type { AuditEntry, AuditFilter, Identity, LimitChanges, Period } from './tenancy.js';
import type { PriorityClass, Role, Tenant, TenantUsage, TokenInfo } from './tenancy.js';
import { auditEntryOf, identityOf, limitsToWire, periodToWire } from './tenancy.js';
import { tenantOf, tokenInfoOf } from './tenancy.js';

interface TokenRequest {
  role: Role;
  /** The tenant's or the board's name. */
  holder?: string;
  label?: string;
  /** By default the token does not expire. */
  lifetimeSeconds?: number;
}

/** Tenants and the fleet. It needs an admin's token, except where a method says otherwise. */
export class AdminClient {
  readonly boards: BoardsClient;
  readonly autoscaler: AutoscalerClient;
  private readonly connection: Connection<AdminServiceDefinition>;
  private readonly stubs: Connection<AdminServiceDefinition>['stubs'];

  constructor(options: ClientOptions = {}) {
    this.connection = new Connection(AdminServiceDefinition, options);
    this.stubs = this.connection.stubs;
    this.boards = new BoardsClient(options);
    this.autoscaler = new AutoscalerClient(options);
  }

  /** The token is shown only now: the server keeps its hash. */
  async createTenant(
    name: string,
    { signal, timeoutMs, ...limits }: RequestOptions & LimitChanges = {},
  ): Promise<Tenant & { token: string }> {
    const { maxPriority, quota } = limitsToWire(limits);
    const response = await this.connection.once({ signal, timeoutMs }, (call) =>
      this.stubs.createTenant({ name, maxPriority, quota }, call),
    );
    return { ...tenantOf(response), token: response.token };
  }

  /** With a tenant's token and no name, that tenant. */
  async getTenant(name = '', options: RequestOptions = {}): Promise<Tenant> {
    return tenantOf(
      await this.connection.repeatable(options, (call) => this.stubs.getTenant({ name }, call)),
    );
  }

  /** Changes only the limits that are given. */
  async updateTenant(
    name: string,
    changes: LimitChanges,
    options: RequestOptions = {},
  ): Promise<Tenant> {
    const request = { name, ...limitsToWire(changes) };
    return tenantOf(
      await this.connection.repeatable(options, (call) => this.stubs.updateTenant(request, call)),
    );
  }

  listTenants(options: RequestOptions = {}): Promise<Tenant[]> {
    return this.connection.list(options, async (page, call) => {
      const { tenants, nextPageToken } = await this.stubs.listTenants(page, call);
      return [tenants.map((tenant) => tenantOf({ tenant })), nextPageToken];
    });
  }

  /** The token is shown only now: the server keeps its hash. */
  async createToken(
    request: TokenRequest,
    options: RequestOptions = {},
  ): Promise<TokenInfo & { token: string }> {
    const response = await this.connection.once(options, (call) =>
      this.stubs.createToken(request, call),
    );
    return { ...tokenInfoOf(response), token: response.token };
  }

  /** The credential with which an agent serves `board`, and no other. */
  async createAgentToken(board: string, options: RequestOptions = {}): Promise<string> {
    const { token } = await this.connection.once(options, (call) =>
      this.stubs.createAgentToken({ board }, call),
    );
    return token;
  }

  /** Oldest first, without those that have expired or been revoked unless `includeEnded`. */
  listTokens(
    options: RequestOptions & { role?: Role; holder?: string; includeEnded?: boolean } = {},
  ): Promise<TokenInfo[]> {
    const { role, holder, includeEnded } = options;
    return this.connection.list(options, async (page, call) => {
      const request = { ...page, role, holder, includeEnded };
      const { tokens, nextPageToken } = await this.stubs.listTokens(request, call);
      return [tokens.map((info) => tokenInfoOf({ info })), nextPageToken];
    });
  }

  async revokeToken(id: string, options: RequestOptions = {}): Promise<TokenInfo> {
    return tokenInfoOf(
      await this.connection.repeatable(options, (call) => this.stubs.revokeToken({ id }, call)),
    );
  }

  /** Works with any token. */
  async whoami(options: RequestOptions = {}): Promise<Identity> {
    return identityOf(
      await this.connection.repeatable(options, (call) => this.stubs.getIdentity({}, call)),
    );
  }

  async setPriorityClass(
    name: string,
    priority: number,
    options: RequestOptions = {},
  ): Promise<PriorityClass> {
    requirePriority('priority', priority);
    const { priorityClass } = await this.connection.repeatable(options, (call) =>
      this.stubs.setPriorityClass({ name, priority }, call),
    );
    return present(priorityClass);
  }

  /** Most urgent first. Works with a tenant's token too. */
  async listPriorityClasses(options: RequestOptions = {}): Promise<PriorityClass[]> {
    const classes = await this.connection.list<PriorityClass>(options, async (page, call) => {
      const { priorityClasses, nextPageToken } = await this.stubs.listPriorityClasses(page, call);
      return [priorityClasses, nextPageToken];
    });
    return classes.sort((one, other) => other.priority - one.priority);
  }

  async deletePriorityClass(name: string, options: RequestOptions = {}): Promise<void> {
    await this.connection.once(options, (call) => this.stubs.deletePriorityClass({ name }, call));
  }

  /** Slot-seconds in the hours that the period touches. A tenant's token gets its own. */
  async usage(options: RequestOptions & Period & { tenant?: string } = {}): Promise<TenantUsage[]> {
    const request = { tenant: options.tenant, ...periodToWire(options) };
    const { tenants } = await this.connection.repeatable(options, (call) =>
      this.stubs.getUsage(request, call),
    );
    return tenants;
  }

  /** Newest first. */
  async listAuditEntries(
    options: RequestOptions & AuditFilter & { limit?: number } = {},
  ): Promise<AuditEntry[]> {
    const { actor, tokenId, action, object, outcome } = options;
    const filter = { actor, tokenId, action, object, outcome, ...periodToWire(options) };
    return this.connection.list(options, async (page, call) => {
      const response = await this.stubs.listAuditEntries({ ...page, ...filter }, call);
      return [response.entries.map(auditEntryOf), response.nextPageToken];
    });
  }

  listBoards(options: RequestOptions = {}): Promise<Board[]> {
    return this.boards.list(options);
  }

  close(): void {
    this.connection.close();
    this.boards.close();
    this.autoscaler.close();
  }
}
