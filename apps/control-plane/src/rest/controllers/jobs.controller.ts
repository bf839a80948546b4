import { Controller } from '@nestjs/common';
import { JobControlService } from '../../jobs/job-control.service.js';
import { JobQueriesService } from '../../jobs/job-queries.service.js';
import { SubmissionService } from '../../jobs/submission.service.js';
import type { Page } from '../../database/pages.js';
import { placeOf } from '../../ledger/records.js';
import type { Call, TenantCaller, UserCaller } from '../../tenants/caller.js';
import { TenantsService } from '../../tenants/tenants.service.js';
import { Rest } from '../rest.decorator.js';
import type { RequestOf } from '../route.js';
import { jobs as routes } from '../routes/jobs.js';

type Request<Name extends keyof typeof routes> = RequestOf<(typeof routes)[Name]>;

const placed = <Item extends { slotId: string | null }>(page: Page<Item>) => ({
  ...page,
  items: page.items.map((item) => ({ ...item, ...placeOf(item.slotId) })),
});

@Controller()
export class JobsController {
  constructor(
    private readonly submission: SubmissionService,
    private readonly queries: JobQueriesService,
    private readonly control: JobControlService,
    private readonly tenants: TenantsService,
  ) {}

  @Rest(routes.listJobs)
  async list(request: Request<'listJobs'>, { caller }: Call<UserCaller>) {
    const tenantId = await this.tenants.scope(caller, request.tenant);
    const filter = { ...request, tenantId, states: request.state ?? [] };
    return this.queries.list(caller, request, filter);
  }

  @Rest(routes.submitJob)
  async submit(request: Request<'submitJob'>, { caller }: Call<TenantCaller>) {
    const id = await this.submission.submit(caller.tenantId, { ...request, session: false });
    return this.queries.get(caller, id);
  }

  @Rest(routes.getJob)
  get({ id }: Request<'getJob'>, { caller }: Call<UserCaller>) {
    return this.queries.get(caller, id);
  }

  @Rest(routes.listJobEvents)
  async events(request: Request<'listJobEvents'>, { caller }: Call<UserCaller>) {
    return placed(await this.queries.events(caller, request.id, request));
  }

  @Rest(routes.listJobOperations)
  async operations(request: Request<'listJobOperations'>, { caller }: Call<UserCaller>) {
    return placed(await this.queries.operations(caller, request.id, request));
  }

  @Rest(routes.suspendJob)
  async suspend({ id }: Request<'suspendJob'>, { caller }: Call<UserCaller>) {
    await this.control.suspend(caller, id);
    return this.queries.get(caller, id);
  }

  @Rest(routes.resumeJob)
  async resume({ id }: Request<'resumeJob'>, { caller }: Call<UserCaller>) {
    await this.control.resume(caller, id);
    return this.queries.get(caller, id);
  }

  @Rest(routes.migrateJob)
  async migrate({ id, ...to }: Request<'migrateJob'>, { caller }: Call<UserCaller>) {
    await this.control.migrate(caller, id, to);
    return this.queries.get(caller, id);
  }

  @Rest(routes.cancelJob)
  async cancel({ id }: Request<'cancelJob'>, { caller }: Call<UserCaller>) {
    await this.control.cancel(caller, id);
    return this.queries.get(caller, id);
  }
}
