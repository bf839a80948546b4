/**
 * What a tenant asks of a circuit: job files, and the steps in them. The CLI, the SDK, the control
 * plane and the agent all check steps here, so they refuse the same things in the same words.
 */
export { parseDuration } from './duration.js';
export { type JobSpec, parseJobFile } from './job-file.js';
export { type OnPreempt, validatePolicy } from './policy.js';
export { MAX_STEPS, type Results, type Step, validateSteps } from './steps.js';
