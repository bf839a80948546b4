import express, { type Request, type Response } from 'express';
import type { z } from 'zod';
import { messageOf } from '#errors';
import { RequestError, wrongField } from './problem.js';
import type { Route } from './route.js';

/** Room for a job with the most steps. */
const MAX_JSON_BYTES = 2 * 2 ** 20;
const JSON_TYPE = 'application/json';
const MAX_SHOWN = 80;

const parseJson = express.json({ limit: MAX_JSON_BYTES, inflate: false });

type Fields = Record<string, unknown>;

export function percentDecoded(field: string, text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw wrongField(field.slice(0, MAX_SHOWN), 'is not percent-encoded UTF-8. Write "%" as "%25"');
  }
}

/** Stricter than `URLSearchParams`, which passes over bad encoding. A repeat becomes a list. */
function queryOf(url: string): Fields {
  const given = new Map<string, string[]>();
  const pairs = /\?(.*)/s.exec(url)?.[1].replaceAll('+', ' ').split('&') ?? [];
  for (const pair of pairs.filter(Boolean)) {
    const [key, ...value] = pair.split('=');
    const name = percentDecoded(key, key);
    given.set(name, [...(given.get(name) ?? []), percentDecoded(name, value.join('='))]);
  }
  return Object.fromEntries([...given].map(([name, all]) => [name, all.length > 1 ? all : all[0]]));
}

const nameOf = (path: PropertyKey[]): string =>
  path
    .map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key).slice(0, MAX_SHOWN)}`))
    .join('')
    .replace(/^\./, '');

function checked(part: 'path' | 'query' | 'body', schema: z.ZodObject | undefined, given: unknown) {
  if (!schema) {
    const stray = Object.keys(given ?? {}).at(0);
    if (stray === undefined) return {};
    throw wrongField(nameOf([stray]), `is not known: this route takes no ${part}`);
  }
  const result = schema.safeParse(given);
  if (result.success) return result.data;
  const { issues } = result.error;
  // A misspelt field also shows as a missing one, which would mislead.
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  if (issue.code === 'unrecognized_keys') {
    const known =
      issue.path.length > 0 ? '' : `. Choose from ${Object.keys(schema.shape).join(', ')}`;
    throw wrongField(nameOf([...issue.path, issue.keys[0]]), `is not known${known}`);
  }
  const field = nameOf(issue.path) || part;
  const repeated = part === 'query' && Array.isArray((given as Fields)[field]);
  throw wrongField(field, repeated ? 'is given more than once' : issue.message);
}

const hasBody = ({ headers }: Request): boolean =>
  'transfer-encoding' in headers || Number(headers['content-length'] ?? 0) > 0;

function explainBody(error: unknown): RequestError {
  const { status } = error as { status?: number };
  const about = { field: 'body', status };
  if (status === 413) {
    const message = `body: is over the limit of ${MAX_JSON_BYTES} bytes.`;
    return new RequestError('too-large', message, about);
  }
  if (status === 415) return new RequestError('unsupported', `body: ${messageOf(error)}.`, about);
  return wrongField('body', `cannot be read: ${messageOf(error)}`);
}

async function bodyOf(request: Request, response: Response): Promise<unknown> {
  if (!hasBody(request)) return {};
  if (!request.is(JSON_TYPE)) {
    const about = { field: 'Content-Type', status: 415 };
    throw new RequestError('unsupported', `Content-Type: must be ${JSON_TYPE}.`, about);
  }
  const error = await new Promise<unknown>((resolve) => parseJson(request, response, resolve));
  if (error) throw explainBody(error);
  return request.body ?? {};
}

/** The request's fields, each checked against the route's schemas. */
export async function readRequest(route: Route, request: Request, response: Response) {
  const params = checked('path', route.params, { ...request.params });
  const query = checked('query', route.query, queryOf(request.originalUrl));
  return { ...checked('body', route.body, await bodyOf(request, response)), ...query, ...params };
}
