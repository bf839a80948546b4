import createClient from 'openapi-fetch';
import type { components, paths } from './generated/schema.js';
import { currentToken, signOut } from './session.js';

export type Schemas = components['schemas'];

const UNAUTHORIZED = 401;

export class ApiError extends Error {
  /** `status` is 0 when there was no answer. */
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

async function problemOf(response: Response): Promise<ApiError> {
  const { detail } = (await response.json().catch(() => ({}))) as { detail?: string };
  return new ApiError(response.status, detail ?? `The service answered ${response.status}.`);
}

async function authorizedFetch(request: Request): Promise<Response> {
  const token = currentToken();
  request.headers.set('Authorization', `Bearer ${token ?? ''}`);
  const response = await fetch(request).catch(() => {
    throw new ApiError(0, 'The control plane cannot be reached. Check that it is running.');
  });
  if (response.ok) return response;
  if (response.status === UNAUTHORIZED && token === currentToken())
    signOut('That token is wrong, has expired or was revoked.');
  throw await problemOf(response);
}

/** Typed from openapi.json. Every call throws an `ApiError` unless it succeeds. */
export const api = createClient<paths>({ baseUrl: '', fetch: authorizedFetch });

export type Call<T> = Promise<{ data?: T }>;

export const bodyOf = async <T>(call: Call<T>): Promise<T> => (await call).data as T;
