import { Module } from '@nestjs/common';
import { AuditLog } from './audit-log.js';
import { AuditRpc } from './audit.rpc.js';
import { AuditService } from './audit.service.js';

@Module({ providers: [AuditLog, AuditService, AuditRpc], exports: [AuditLog, AuditService] })
export class AuditModule {}
