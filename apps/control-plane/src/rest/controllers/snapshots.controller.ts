import { Controller } from '@nestjs/common';
import { SnapshotCatalogue } from '../../snapshots/snapshot-catalogue.js';
import type { Call, UserCaller } from '../../tenants/caller.js';
import { Rest } from '../rest.decorator.js';
import type { RequestOf } from '../route.js';
import { snapshots as routes } from '../routes/snapshots.js';

type Request<Name extends keyof typeof routes> = RequestOf<(typeof routes)[Name]>;

@Controller()
export class SnapshotsController {
  constructor(private readonly catalogue: SnapshotCatalogue) {}

  @Rest(routes.listSnapshots)
  list(request: Request<'listSnapshots'>, { caller }: Call<UserCaller>) {
    return this.catalogue.list(caller, request, request);
  }

  @Rest(routes.listJobSnapshots)
  listOfJob(request: Request<'listJobSnapshots'>, { caller }: Call<UserCaller>) {
    return this.catalogue.list(caller, request, { jobId: request.id });
  }

  @Rest(routes.getSnapshot)
  get({ id }: Request<'getSnapshot'>, { caller }: Call<UserCaller>) {
    return this.catalogue.get(caller, id);
  }

  @Rest(routes.exportSnapshot)
  async export({ id }: Request<'exportSnapshot'>, { caller }: Call<UserCaller>) {
    return { fileName: `${id}.hsx`, content: await this.catalogue.export(caller, id) };
  }
}
