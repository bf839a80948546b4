/** What pages use to reach the REST API. Every query refreshes itself on live events. */
export { api, ApiError, bodyOf, type Schemas } from './client.js';
export { useIdentity } from './identity.js';
export { useApi, usePaged, type Paged } from './queries.js';
