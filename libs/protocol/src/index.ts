/**
 * The wire protocol: messages generated from `proto/`, and a typed client and server over
 * grpc-js. A `Step` of `#jobfile` is already a valid wire step.
 */
export * as wire from './messages.js';
export { AdminServiceDefinition } from './generated/hotseat/v1/admin.js';
export { AgentServiceDefinition } from './generated/hotseat/v1/agent.js';
export { AutoscalerServiceDefinition } from './generated/hotseat/v1/autoscaler.js';
export { BoardServiceDefinition } from './generated/hotseat/v1/boards.js';
export { FleetServiceDefinition } from './generated/hotseat/v1/fleet.js';
export { TenantServiceDefinition } from './generated/hotseat/v1/tenant.js';
export { connect, type CallOptions, type ConnectionOptions, type ServiceClient } from './client.js';
export { RpcServer, type CallContext, type Handler, type Handlers } from './server.js';
export type { Method, Service, Sparse } from './service.js';
export { connectReplicas, DEFAULT_SILENCE_MS } from './failover.js';
export { inParts } from './parts.js';
export * from './values.js';
