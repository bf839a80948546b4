import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { UsageService } from '../scheduling/usage.service.js';
import type { UserCaller } from './caller.js';
import { type Period, requirePeriod } from './period.js';
import { TenantsService } from './tenants.service.js';

@Injectable()
export class UsageReportService {
  constructor(
    private readonly database: Database,
    private readonly tenants: TenantsService,
    private readonly usage: UsageService,
  ) {}

  /** Each tenant's slot-seconds in the hours that the period touches. */
  async totals(
    caller: UserCaller,
    request: Period & { tenant: string },
  ): Promise<{ tenant: string; slotSeconds: number }[]> {
    const period = requirePeriod(request);
    const everyone = caller.role === 'admin' && !request.tenant;
    const tenantId = everyone ? undefined : (await this.tenants.find(caller, request.tenant)).id;
    const totals = new Map(tenantId ? [[tenantId, 0]] : []);
    for (const hour of await this.usage.slotSeconds({ tenantId, ...period })) {
      totals.set(hour.tenantId, (totals.get(hour.tenantId) ?? 0) + hour.slotSeconds);
    }
    const tenants = await this.database.prisma.tenant.findMany({
      where: { id: { in: [...totals.keys()] } },
      orderBy: { name: 'asc' },
    });
    return tenants.map(({ id, name }) => ({ tenant: name, slotSeconds: totals.get(id) ?? 0 }));
  }
}
