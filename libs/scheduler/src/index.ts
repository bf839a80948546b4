/** The planner: a fleet's state in, a plan out. It has no clock, database or framework in it. */
export { buildFor } from './fit.js';
export type * from './fleet.js';
export { plan } from './plan.js';
