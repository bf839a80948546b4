import { Injectable } from '@nestjs/common';
import { AdminServiceDefinition, type wire } from '#protocol';
import { Rpc } from '../rpc/rpc.decorator.js';
import type { Call, UserCaller } from './caller.js';
import { UsageReportService } from './usage-report.service.js';

@Injectable()
export class UsageRpc {
  constructor(private readonly report: UsageReportService) {}

  @Rpc(AdminServiceDefinition.methods.getUsage, 'admin', 'tenant')
  async get(request: wire.GetUsageRequest, { caller }: Call<UserCaller>) {
    return { tenants: await this.report.totals(caller, request) };
  }
}
