import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { ClassesService } from './classes.service.js';
import { Gate } from './gate.js';
import { Grants } from './grants.js';
import { TenantsRpc } from './tenants.rpc.js';
import { TenantsService } from './tenants.service.js';
import { TokensRpc } from './tokens.rpc.js';
import { TokensService } from './tokens.service.js';

@Module({
  imports: [AuditModule],
  providers: [Gate, Grants, TenantsService, TokensService, ClassesService, TenantsRpc, TokensRpc],
  exports: [Gate, TenantsService, TokensService, ClassesService],
})
export class TenantsModule {}
