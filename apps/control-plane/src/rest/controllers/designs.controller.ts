import { Controller } from '@nestjs/common';
import { DesignsService } from '../../designs/designs.service.js';
import { DesignFitsService } from '../../fleet/design-fits.service.js';
import type { Call, TenantCaller, UserCaller } from '../../tenants/caller.js';
import { Rest } from '../rest.decorator.js';
import type { RequestOf } from '../route.js';
import { designs as routes } from '../routes/designs.js';

type Request<Name extends keyof typeof routes> = RequestOf<(typeof routes)[Name]>;

@Controller()
export class DesignsController {
  constructor(
    private readonly designs: DesignsService,
    private readonly fits: DesignFitsService,
  ) {}

  @Rest(routes.listDesigns)
  list(request: Request<'listDesigns'>, { caller }: Call<UserCaller>) {
    return this.fits.list(caller, request);
  }

  @Rest(routes.getDesign)
  get(request: Request<'getDesign'>, { caller }: Call<UserCaller>) {
    return this.fits.get(caller, request);
  }

  @Rest(routes.deleteDesign)
  remove({ name }: Request<'deleteDesign'>, { caller }: Call<TenantCaller>) {
    return this.designs.remove(caller.tenantId, name);
  }
}
