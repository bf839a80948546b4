import { Controller } from '@nestjs/common';
import type { z } from 'zod';
import { DecisionsService } from '../../autoscaler/decisions.service.js';
import { HeadroomService } from '../../autoscaler/headroom.service.js';
import { PoolsService } from '../../autoscaler/pools.service.js';
import { Rest } from '../rest.decorator.js';
import type { RequestOf } from '../route.js';
import { autoscaler as routes } from '../routes/autoscaler.js';

type Request<Name extends keyof typeof routes> = RequestOf<(typeof routes)[Name]>;

/** These services answer in wire messages, whose types make optional what is always there. */
type Answer<Name extends 'listPools' | 'getPool' | 'listDecisions'> = Promise<
  z.input<(typeof routes)[Name]['response']>
>;

@Controller()
export class AutoscalerController {
  constructor(
    private readonly pools: PoolsService,
    private readonly decisions: DecisionsService,
    private readonly headroom: HeadroomService,
  ) {}

  @Rest(routes.listPools)
  list(request: Request<'listPools'>) {
    return this.pools.list(request) as Answer<'listPools'>;
  }

  @Rest(routes.getPool)
  get({ name }: Request<'getPool'>) {
    return this.pools.get(name) as Answer<'getPool'>;
  }

  @Rest(routes.setPool)
  set({ name, settings }: Request<'setPool'>) {
    const provider = settings.provider === null ? '' : settings.provider;
    return this.pools.set(name, { ...settings, provider }) as Answer<'getPool'>;
  }

  @Rest(routes.deletePool)
  delete({ name }: Request<'deletePool'>) {
    return this.pools.delete(name);
  }

  @Rest(routes.listDecisions)
  listDecisions(request: Request<'listDecisions'>) {
    return this.decisions.list(request) as Answer<'listDecisions'>;
  }

  @Rest(routes.freeSlots)
  freeSlots(request: Request<'freeSlots'>) {
    return this.headroom.freeSlots(request);
  }
}
