import { Injectable } from '@nestjs/common';
import { TenantServiceDefinition, type wire } from '#protocol';
import { Rpc, type Call } from '../rpc/rpc.decorator.js';
import type { TenantCaller } from '../tenants/caller.js';
import { DesignsService, type NamedDesign } from './designs.service.js';
import { Uploads } from './upload.js';

const { methods } = TenantServiceDefinition;

const toWire = (design: NamedDesign): wire.Design => ({
  ...design,
  builds: design.builds.map((build) => ({
    ...build,
    slot: build.slotName,
    frames: build.frameCount,
  })),
});

@Injectable()
export class DesignsRpc {
  constructor(
    private readonly designs: DesignsService,
    private readonly uploads: Uploads,
  ) {}

  @Rpc(methods.pushDesign, 'tenant')
  async push(parts: AsyncIterable<wire.PushDesignRequest>, call: Call<TenantCaller>) {
    const design = await this.uploads.receive(parts, call, ({ name, files }) =>
      this.designs.push(call.caller.tenantId, name, files),
    );
    return { design: toWire(design) };
  }

  @Rpc(methods.getDesign, 'tenant')
  async get({ design }: wire.GetDesignRequest, { caller }: Call<TenantCaller>) {
    return { design: toWire(await this.designs.find(caller.tenantId, design)) };
  }

  @Rpc(methods.listDesigns, 'tenant')
  async list(request: wire.ListDesignsRequest, { caller }: Call<TenantCaller>) {
    const { items, nextPageToken } = await this.designs.list(caller.tenantId, request);
    return { designs: items.map(toWire), nextPageToken };
  }

  @Rpc(methods.deleteDesign, 'tenant')
  async remove({ name }: wire.DeleteDesignRequest, { caller }: Call<TenantCaller>) {
    await this.designs.remove(caller.tenantId, name);
    return {};
  }
}
