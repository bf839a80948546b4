import { Injectable } from '@nestjs/common';
import { AdminServiceDefinition, type wire } from '#protocol';
import { Rpc } from '../rpc/rpc.decorator.js';
import type { Call, UserCaller } from './caller.js';
import { ClassesService } from './classes.service.js';
import { TenantsService, type TenantWithUse } from './tenants.service.js';

const { methods } = AdminServiceDefinition;

const toWire = (tenant: TenantWithUse): wire.Tenant => ({
  ...tenant,
  quota: { ...tenant, maxSlots: tenant.maxSlots ?? undefined },
});

@Injectable()
export class TenantsRpc {
  constructor(
    private readonly tenants: TenantsService,
    private readonly classes: ClassesService,
  ) {}

  @Rpc(methods.createTenant, 'admin')
  async create({ name, maxPriority, quota }: wire.CreateTenantRequest) {
    const { tenant, token } = await this.tenants.create(name, { ...quota, maxPriority });
    return { tenant: toWire(tenant), token };
  }

  @Rpc(methods.getTenant, 'admin', 'tenant')
  async get({ name }: wire.GetTenantRequest, { caller }: Call<UserCaller>) {
    return { tenant: toWire(await this.tenants.describe(caller, name)) };
  }

  @Rpc(methods.updateTenant, 'admin')
  async update({ name, maxPriority, quota, unset }: wire.UpdateTenantRequest) {
    return { tenant: toWire(await this.tenants.update(name, { ...quota, maxPriority }, unset)) };
  }

  @Rpc(methods.listTenants, 'admin')
  async list(request: wire.ListTenantsRequest) {
    const { items, nextPageToken } = await this.tenants.list(request);
    return { tenants: items.map(toWire), nextPageToken };
  }

  @Rpc(methods.setPriorityClass, 'admin')
  async setClass(request: wire.SetPriorityClassRequest) {
    return { priorityClass: await this.classes.set(request) };
  }

  @Rpc(methods.listPriorityClasses, 'admin', 'tenant')
  async listClasses(request: wire.ListPriorityClassesRequest) {
    const { items, nextPageToken } = await this.classes.list(request);
    return { priorityClasses: items, nextPageToken };
  }

  @Rpc(methods.deletePriorityClass, 'admin')
  async deleteClass({ name }: wire.DeletePriorityClassRequest) {
    await this.classes.delete(name);
    return {};
  }
}
