import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { UsageService } from '../scheduling/usage.service.js';
import type { UserCaller } from './caller.js';
import { type Period, requirePeriod } from './period.js';
import { TenantsService } from './tenants.service.js';

type Request = Period & { tenant: string };

interface Row {
  tenant: string;
  hour: Date;
  slotSeconds: number;
}

@Injectable()
export class UsageReportService {
  constructor(
    private readonly database: Database,
    private readonly tenants: TenantsService,
    private readonly usage: UsageService,
  ) {}

  /** Each tenant's slot-seconds in the hours that the period touches. */
  async totals(caller: UserCaller, request: Request): Promise<Omit<Row, 'hour'>[]> {
    const { names, hours } = await this.read(caller, request);
    const totals = new Map<string, number>();
    for (const { tenantId, slotSeconds } of hours) {
      totals.set(tenantId, (totals.get(tenantId) ?? 0) + slotSeconds);
    }
    return [...names].map(([id, tenant]) => ({ tenant, slotSeconds: totals.get(id) ?? 0 }));
  }

  /** The same hour by hour, oldest first. */
  async hourly(caller: UserCaller, request: Request): Promise<Row[]> {
    const { names, hours } = await this.read(caller, request);
    return hours.map(({ tenantId, ...use }) => ({ ...use, tenant: names.get(tenantId) ?? '' }));
  }

  private async read(caller: UserCaller, request: Request) {
    const period = requirePeriod(request);
    const tenantId = await this.tenants.scope(caller, request.tenant);
    const hours = await this.usage.slotSeconds({ tenantId, ...period });
    const ids = new Set(tenantId ? [tenantId] : hours.map((hour) => hour.tenantId));
    const tenants = await this.database.prisma.tenant.findMany({
      where: { id: { in: [...ids] } },
      orderBy: { name: 'asc' },
    });
    return { hours, names: new Map(tenants.map(({ id, name }) => [id, name])) };
  }
}
