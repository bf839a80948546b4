import { Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { TenantsModule } from '../tenants/tenants.module.js';
import { RpcHost } from './rpc-host.js';

@Module({ imports: [DiscoveryModule, TenantsModule], providers: [RpcHost] })
export class RpcModule {}
