import { Injectable } from '@nestjs/common';
import { AutoscalerServiceDefinition, type wire } from '#protocol';
import { Rpc } from '../rpc/rpc.decorator.js';
import { DecisionsService } from './decisions.service.js';
import { HeadroomService } from './headroom.service.js';
import { PoolsService } from './pools.service.js';

const { methods } = AutoscalerServiceDefinition;

@Injectable()
export class AutoscalerRpc {
  constructor(
    private readonly pools: PoolsService,
    private readonly decisions: DecisionsService,
    private readonly headroom: HeadroomService,
  ) {}

  @Rpc(methods.setPool, 'admin')
  async set({ name, settings }: wire.SetPoolRequest) {
    return { pool: await this.pools.set(name, settings) };
  }

  @Rpc(methods.getPool, 'admin')
  async get({ name }: wire.GetPoolRequest) {
    return { pool: await this.pools.get(name) };
  }

  @Rpc(methods.listPools, 'admin')
  async list(request: wire.ListPoolsRequest) {
    const { items, nextPageToken } = await this.pools.list(request);
    return { pools: items, nextPageToken };
  }

  @Rpc(methods.deletePool, 'admin')
  async delete({ name }: wire.DeletePoolRequest) {
    await this.pools.delete(name);
    return {};
  }

  @Rpc(methods.listDecisions, 'admin')
  async listDecisions(request: wire.ListDecisionsRequest) {
    const { items, nextPageToken } = await this.decisions.list(request);
    return { decisions: items, nextPageToken };
  }

  @Rpc(methods.freeSlots, 'admin')
  freeSlots(request: wire.FreeSlotsRequest) {
    return this.headroom.freeSlots(request);
  }
}
