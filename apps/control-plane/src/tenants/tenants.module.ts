import { Module } from '@nestjs/common';
import { Gate } from './gate.js';
import { TenantsRpc } from './tenants.rpc.js';
import { TenantsService } from './tenants.service.js';
import { TokensService } from './tokens.service.js';

@Module({
  providers: [Gate, TenantsService, TokensService, TenantsRpc],
  exports: [Gate, TenantsService, TokensService],
})
export class TenantsModule {}
