import { Controller } from '@nestjs/common';
import { LiveEvents } from '../../activity/live-events.js';
import { OverviewService } from '../../activity/overview.service.js';
import { TimelineService } from '../../activity/timeline.service.js';
import type { Call, UserCaller } from '../../tenants/caller.js';
import { Rest } from '../rest.decorator.js';
import type { RequestOf } from '../route.js';
import { activity as routes } from '../routes/activity.js';

type Request<Name extends keyof typeof routes> = RequestOf<(typeof routes)[Name]>;

@Controller()
export class ActivityController {
  constructor(
    private readonly overview: OverviewService,
    private readonly timeline: TimelineService,
    private readonly live: LiveEvents,
  ) {}

  @Rest(routes.getOverview)
  counts(_request: unknown, { caller }: Call<UserCaller>) {
    return this.overview.counts(caller);
  }

  @Rest(routes.getTimeline)
  segments(request: Request<'getTimeline'>, { caller }: Call<UserCaller>) {
    return this.timeline.read(caller, request);
  }

  @Rest(routes.watchEvents)
  watch(_request: unknown, { caller, signal }: Call<UserCaller>) {
    return this.live.follow(caller, signal);
  }
}
