export * from './generated/hotseat/v1/admin.js';
export * from './generated/hotseat/v1/agent.js';
export * from './generated/hotseat/v1/autoscaler.js';
export * from './generated/hotseat/v1/boards.js';
export * from './generated/hotseat/v1/design.js';
export * from './generated/hotseat/v1/fleet.js';
export * from './generated/hotseat/v1/job.js';
export * from './generated/hotseat/v1/tenant.js';
