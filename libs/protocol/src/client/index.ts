/** The part of the protocol that a client needs. It loads none of the server's packages. */
export * as wire from '../messages.js';
export { AdminServiceDefinition } from '../generated/hotseat/v1/admin.js';
export { AgentServiceDefinition } from '../generated/hotseat/v1/agent.js';
export { AutoscalerServiceDefinition } from '../generated/hotseat/v1/autoscaler.js';
export { BoardServiceDefinition } from '../generated/hotseat/v1/boards.js';
export { FleetServiceDefinition } from '../generated/hotseat/v1/fleet.js';
export { TenantServiceDefinition } from '../generated/hotseat/v1/tenant.js';
export {
  connect,
  type CallOptions,
  type ConnectionOptions,
  type ServiceClient,
} from '../client.js';
export type { Method, Service, Sparse } from '../service.js';
export { connectReplicas, DEFAULT_SILENCE_MS } from '../failover.js';
export { inParts, MAX_UPLOAD_BYTES } from '../parts.js';
export * from '../values.js';
export { Transport, type TransportOptions } from '../tls/transport.js';
