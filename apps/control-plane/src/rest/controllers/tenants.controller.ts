import { Controller } from '@nestjs/common';
import type { Call, UserCaller } from '../../tenants/caller.js';
import { ClassesService } from '../../tenants/classes.service.js';
import type { Limits } from '../../tenants/limits.js';
import { TenantsService, type TenantWithUse } from '../../tenants/tenants.service.js';
import { Rest } from '../rest.decorator.js';
import type { RequestOf } from '../route.js';
import { tenants as routes } from '../routes/tenants.js';

type Request<Name extends keyof typeof routes> = RequestOf<(typeof routes)[Name]>;

const show = (tenant: TenantWithUse) => ({ ...tenant, quota: tenant });

/** As in a JSON merge patch, null unsets. */
function changesIn({ maxPriority, quota }: Request<'updateTenant'>) {
  const given = Object.entries({ ...quota, maxPriority });
  return {
    set: Object.fromEntries(given.filter(([, value]) => value !== null)) as Limits,
    unset: given.filter(([, value]) => value === null).map(([name]) => name),
  };
}

@Controller()
export class TenantsController {
  constructor(
    private readonly tenants: TenantsService,
    private readonly classes: ClassesService,
  ) {}

  @Rest(routes.listTenants)
  async list(request: Request<'listTenants'>) {
    const page = await this.tenants.list(request);
    return { ...page, items: page.items.map(show) };
  }

  @Rest(routes.createTenant)
  async create(request: Request<'createTenant'>) {
    const { tenant, token } = await this.tenants.create(request.name, changesIn(request).set);
    return { tenant: show(tenant), token };
  }

  @Rest(routes.getTenant)
  async get({ name }: Request<'getTenant'>, { caller }: Call<UserCaller>) {
    return show(await this.tenants.describe(caller, name));
  }

  @Rest(routes.updateTenant)
  async update(request: Request<'updateTenant'>) {
    const { set, unset } = changesIn(request);
    // The audit log reads the request afterwards, and looks for this field.
    Object.assign(request, { unset });
    return show(await this.tenants.update(request.name, set, unset));
  }

  @Rest(routes.listPriorityClasses)
  listClasses(request: Request<'listPriorityClasses'>) {
    return this.classes.list(request);
  }

  @Rest(routes.setPriorityClass)
  setClass(request: Request<'setPriorityClass'>) {
    return this.classes.set(request);
  }

  @Rest(routes.deletePriorityClass)
  deleteClass({ name }: Request<'deletePriorityClass'>) {
    return this.classes.delete(name);
  }
}
