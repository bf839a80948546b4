import { Injectable } from '@nestjs/common';
import { AdminServiceDefinition, type wire } from '#protocol';
import { Rpc } from '../rpc/rpc.decorator.js';
import { AuditService } from './audit.service.js';

@Injectable()
export class AuditRpc {
  constructor(private readonly audit: AuditService) {}

  @Rpc(AdminServiceDefinition.methods.listAuditEntries, 'admin')
  async list(request: wire.ListAuditEntriesRequest) {
    const { items, nextPageToken } = await this.audit.list(request);
    return { entries: items, nextPageToken };
  }
}
