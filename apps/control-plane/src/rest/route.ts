import type { z } from 'zod';
import type { Role } from '../tenants/caller.js';

export const API_PREFIX = '/api/v1';
export const DOCUMENT_PATH = '/api/openapi.json';

/** All that is declared about a route. It checks requests, shapes answers and yields OpenAPI. */
export interface Route {
  method: 'get' | 'post' | 'put' | 'patch' | 'delete';
  /** Below the prefix, with parameters in braces. */
  path: string;
  summary: string;
  roles: readonly [Role, ...Role[]];
  /** Its name in the audit log: that of the gRPC method which does the same, if there is one. */
  action: string;
  /** Only GET is taken to change nothing, unless this says otherwise. */
  audit?: boolean;
  /** Of a route that makes something: its answer as gRPC gives it, where the log looks for an id. */
  audited?: (answer: unknown) => unknown;
  params?: z.ZodObject;
  query?: z.ZodObject;
  body?: z.ZodObject;
  /** Of the JSON answer, or of each event's data. With neither this nor `download`, 204. */
  response?: z.ZodType;
  download?: 'text/csv' | 'application/octet-stream';
  /** Server-sent events. The handler yields them in batches, and an empty one is a heartbeat. */
  stream?: true;
  status?: 201;
}

export interface Download {
  fileName: string;
  content: string | Uint8Array;
}

type Parsed<R, Part extends string> = R extends Record<Part, infer S> ? z.output<S> : unknown;

/** A handler gets the path's, the query's and the body's fields in one object, as with gRPC. */
export type RequestOf<R> = Parsed<R, 'params'> & Parsed<R, 'query'> & Parsed<R, 'body'>;

export type AnswerOf<R> = R extends { response: infer S }
  ? R extends { stream: true }
    ? AsyncIterable<z.input<S>[]>
    : Promise<z.input<S>> | z.input<S>
  : Promise<R extends { download: string } ? Download : unknown>;

export const statusOf = (route: Route): number =>
  route.status ?? ((route.response ?? route.download) ? 200 : 204);

export const ADMIN = ['admin'] as const;
export const TENANT = ['tenant'] as const;
export const USERS = ['admin', 'tenant'] as const;
