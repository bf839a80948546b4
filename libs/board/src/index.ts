/**
 * Everything that is done to a board through its two interfaces: loading, saving, restoring and
 * clearing one slot without its neighbours noticing, running a job's steps so that it can be
 * stopped at any cycle, and checking that a design survives all of that.
 */
export { Execution, type Outcome, type Program, type SavedJob, type Stay } from './execution.js';
export type * from './interfaces.js';
export { type JournalStore, proveProgress } from './journal.js';
export type { Phase } from './phases.js';
export { driveSlots, type SlotDriver, verdictOn, whyNotSaving } from './slot-driver.js';
export { type Verification, verifyDesign, type VerifyOptions } from './verify.js';
export { freshProgress, inheritProgress } from './inherited-progress.js';
export { judgeSilicon } from './judge-silicon.js';
export { probePort } from './configurator.js';
export { type Selftest, selftestBoard } from './selftest/selftest.js';
export { trafficOf } from './holdings/index.js';
export { Virtex2Switcher } from './virtex2/switcher.js';
