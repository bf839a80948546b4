import { Injectable } from '@nestjs/common';
import { AdminServiceDefinition, type wire } from '#protocol';
import { Rpc } from '../rpc/rpc.decorator.js';
import { TenantsService } from './tenants.service.js';
import { TokensService } from './tokens.service.js';

const { methods } = AdminServiceDefinition;

@Injectable()
export class TenantsRpc {
  constructor(
    private readonly tenants: TenantsService,
    private readonly tokens: TokensService,
  ) {}

  @Rpc(methods.createTenant, 'admin')
  create(request: wire.CreateTenantRequest) {
    return this.tenants.create(request);
  }

  @Rpc(methods.listTenants, 'admin')
  async list(request: wire.ListTenantsRequest) {
    const { items, nextPageToken } = await this.tenants.list(request);
    return { tenants: items, nextPageToken };
  }

  @Rpc(methods.createAgentToken, 'admin')
  async createAgentToken({ board }: wire.CreateAgentTokenRequest) {
    return { token: await this.tokens.issueForAgent(board) };
  }
}
