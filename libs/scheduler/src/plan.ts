import type { Fleet, Plan } from './fleet.js';
import { enforceLimits, removeDueJobs, takeCheckpoints } from './planner/duties.js';
import { explain } from './planner/explain.js';
import { Pass } from './planner/pass.js';
import { placeJob } from './planner/placement.js';
import { restoreHeadroom } from './planner/preemption.js';
import { serveQueue } from './planner/queue.js';
import { honourReservations } from './planner/reservations.js';
import { Victims } from './planner/victims.js';

/** Decides what to do next. Jobs that must leave anyway go first, so nobody is evicted in vain. */
export function plan(fleet: Fleet, now: number): Plan {
  const pass = new Pass(fleet, now);
  const victims = new Victims(pass);
  removeDueJobs(pass);
  enforceLimits(pass);
  honourReservations(pass);
  serveQueue(pass, (claim) => placeJob(pass, victims, claim));
  restoreHeadroom(pass, victims);
  takeCheckpoints(pass);
  return { actions: pass.actions, wakeAt: pass.wakeAt, reasonFor: (job) => explain(pass, job) };
}
