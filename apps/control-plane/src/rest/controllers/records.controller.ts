import { Controller } from '@nestjs/common';
import { AuditService } from '../../audit/audit.service.js';
import type { Call, UserCaller } from '../../tenants/caller.js';
import { UsageReportService } from '../../tenants/usage-report.service.js';
import { toCsv } from '../csv.js';
import { Rest } from '../rest.decorator.js';
import type { RequestOf } from '../route.js';
import { records as routes } from '../routes/records.js';

type Request<Name extends keyof typeof routes> = RequestOf<(typeof routes)[Name]>;

@Controller()
export class RecordsController {
  constructor(
    private readonly usage: UsageReportService,
    private readonly audit: AuditService,
  ) {}

  @Rest(routes.getUsage)
  async totals(request: Request<'getUsage'>, { caller }: Call<UserCaller>) {
    return { items: await this.usage.totals(caller, request), nextPageToken: null };
  }

  @Rest(routes.exportUsage)
  async export(request: Request<'exportUsage'>, { caller }: Call<UserCaller>) {
    const rows = await this.usage.hourly(caller, request);
    return { fileName: 'usage.csv', content: toCsv(['hour', 'tenant', 'slotSeconds'], rows) };
  }

  @Rest(routes.listAuditEntries)
  listAudit(request: Request<'listAuditEntries'>) {
    return this.audit.list(request);
  }
}
