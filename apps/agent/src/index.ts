/**
 * The process that serves one board: it registers with the control plane, obeys its orders to
 * load, save and clear slots, and runs jobs' steps. It holds no database or queue credentials.
 */
export { type Agent, type AgentOptions, startAgent } from './agent.js';
export { createLogger } from './logger.js';
