import { Module } from '@nestjs/common';
import { TenantsRpc } from './tenants.rpc.js';
import { TenantsService } from './tenants.service.js';
import { TokensService } from './tokens.service.js';

@Module({
  providers: [TenantsService, TokensService, TenantsRpc],
  exports: [TenantsService, TokensService],
})
export class TenantsModule {}
