import { Injectable } from '@nestjs/common';
import { v7 as uuid } from 'uuid';
import { HotseatError } from '#errors';
import { Database } from '../database/database.js';
import { Prisma, type Tenant } from '../database/generated/client.js';
import { BY_NAME, isName, requireName } from '../database/names.js';
import { paged, type Page, type PageRequest } from '../database/pages.js';
import { canSee, type UserCaller, visibleTo } from './caller.js';
import { Grants } from './grants.js';
import { type Limits, requireLimits, requireUnset } from './limits.js';
import { mintToken } from './secrets.js';

interface Use {
  slots: number;
  unfinishedJobs: number;
  storedBytes: number;
}

export type TenantWithUse = Tenant & { use: Use };

@Injectable()
export class TenantsService {
  constructor(
    private readonly database: Database,
    private readonly grants: Grants,
  ) {}

  async create(name: string, limits: Limits): Promise<{ tenant: TenantWithUse; token: string }> {
    const { token, row } = mintToken('tenant');
    const data = { id: uuid(), name: requireName('name', name), ...requireLimits(limits) };
    try {
      const tenant = await this.database.prisma.tenant.create({
        data: { ...data, tokens: { create: row } },
      });
      return { tenant: { ...tenant, use: { slots: 0, unfinishedJobs: 0, storedBytes: 0 } }, token };
    } catch (error) {
      if (error instanceof Prisma.PrismaClientKnownRequestError && error.code === 'P2002') {
        throw new HotseatError('already-exists', `tenant ${name} exists. Choose another name.`);
      }
      throw error;
    }
  }

  get(id: string): Promise<Tenant> {
    return this.database.prisma.tenant.findUniqueOrThrow({ where: { id } });
  }

  /** To a tenant, no name means itself, and another tenant does not exist. */
  async find(caller: UserCaller, name: string): Promise<Tenant> {
    if (!name) {
      if (caller.role === 'tenant') return this.get(caller.tenantId);
      throw new HotseatError('invalid-input', 'name a tenant. "hotseat tenant list" shows them.');
    }
    const tenant =
      isName(name) && (await this.database.prisma.tenant.findUnique({ where: { name } }));
    if (tenant && canSee(caller, { tenantId: tenant.id })) return tenant;
    const shown = JSON.stringify(name.slice(0, 80));
    throw new HotseatError('not-found', `there is no tenant ${shown}. Check the name.`);
  }

  /** The id of the one tenant that a list is confined to. An admin who names none sees all. */
  async scope(caller: UserCaller, name: string): Promise<string | undefined> {
    return name ? (await this.find(caller, name)).id : visibleTo(caller).tenantId;
  }

  async describe(caller: UserCaller, name: string): Promise<TenantWithUse> {
    return (await this.withUse([await this.find(caller, name)]))[0];
  }

  /** Sets some limits, returns those in `unset` to their defaults, and leaves the rest. */
  async update(name: string, given: Limits, unset: string[]): Promise<TenantWithUse> {
    const limits = requireLimits(given);
    // Prisma cannot write DEFAULT. The column names come from our own table of limits.
    const assignments = [
      ...Object.keys(limits).map((column, at) => `"${column}" = $${at + 2}`),
      ...requireUnset(unset, limits).map((column) => `"${column}" = DEFAULT`),
    ];
    if (assignments.length === 0) {
      throw new HotseatError('invalid-input', 'nothing to change. Give a limit to set or unset.');
    }
    const { id } = await this.find({ role: 'admin' }, name);
    const updated = await this.database.query<Tenant>(
      `UPDATE tenants SET ${assignments.join(', ')} WHERE id = $1 RETURNING *`,
      [id, ...Object.values(limits)],
    );
    this.grants.changed(await this.database.prisma.token.findMany({ where: { tenantId: id } }));
    return (await this.withUse(updated))[0];
  }

  async list(page: PageRequest): Promise<Page<TenantWithUse>> {
    const { items, nextPageToken } = await paged<Tenant>(page, BY_NAME, (take, after) =>
      this.database.prisma.tenant.findMany({
        where: { name: { gt: after } },
        orderBy: { name: 'asc' },
        take,
      }),
    );
    return { items: await this.withUse(items), nextPageToken };
  }

  private async withUse(tenants: Tenant[]): Promise<TenantWithUse[]> {
    const uses = await this.database.query<Use>(
      `SELECT coalesce(held.slots, 0) AS slots,
         (SELECT count(*)::int FROM jobs WHERE "tenantId" = t.id
           AND state IN ('queued', 'starting', 'running', 'saving', 'suspended')) AS "unfinishedJobs",
         (SELECT coalesce(sum(size), 0)::float8 FROM blob_entries WHERE "tenantId" = t.id) AS "storedBytes"
       FROM unnest($1::uuid[]) WITH ORDINALITY t(id, place)
       LEFT JOIN (SELECT j."tenantId", count(*)::int AS slots
         FROM slots s JOIN jobs j ON j.id = s."jobId" GROUP BY 1) held ON held."tenantId" = t.id
       ORDER BY t.place`,
      [tenants.map(({ id }) => id)],
    );
    return tenants.map((tenant, at) => ({ ...tenant, use: uses[at] }));
  }
}
