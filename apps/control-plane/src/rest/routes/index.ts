import type { Route } from '../route.js';
import { activity } from './activity.js';
import { autoscaler } from './autoscaler.js';
import { designs } from './designs.js';
import { fleet } from './fleet.js';
import { jobs } from './jobs.js';
import { records } from './records.js';
import { snapshots } from './snapshots.js';
import { tenants, tokens } from './tenants.js';

const GROUPS: Record<string, Record<string, Route>> = {
  ...{ jobs, designs, snapshots, fleet, activity },
  ...{ tenants, tokens, autoscaler, records },
};

export const ROUTES = Object.entries(GROUPS).flatMap(([group, routes]) =>
  Object.entries(routes).map(([name, route]) => ({ group, name, route })),
);
