/**
 * The wire protocol: messages generated from `proto/`, and a typed client and server over
 * grpc-js, with their TLS. A `Step` of `#jobfile` is already a valid wire step.
 * `#protocol/client` is all of this but the server.
 */
export * from './client/index.js';
export { RpcServer, type CallContext, type Handler, type Handlers } from './server.js';
export { identityUri, type Identity } from './tls/identity.js';
