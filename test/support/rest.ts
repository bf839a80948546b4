import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { readFileSync } from 'node:fs';
import { installedPath } from '#installation';

export const DOCUMENT = JSON.parse(readFileSync(installedPath('openapi.json'), 'utf8'));

export const OPERATIONS = Object.entries(DOCUMENT.paths).flatMap(([full, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({
    ...operation,
    method: method.toUpperCase(),
    path: full.replace('/api/v1', ''),
  })),
);

/** The operations whose successful answer has been checked against the OpenAPI file. */
export const conformed = new Set();

const ajv = addFormats(new Ajv({ strict: false }));
const validators = new Map();

function expectValid(schema, value) {
  if (!validators.has(schema)) {
    validators.set(schema, ajv.compile({ ...schema, components: DOCUMENT.components }));
  }
  const validate = validators.get(schema);
  if (!validate(value)) throw new Error(`${JSON.stringify([validate.errors, value])}`);
}

const operationOf = (method, target) =>
  OPERATIONS.find(
    (it) =>
      it.method === method &&
      new RegExp(`^${it.path.replace(/\{\w+\}/g, '[^/?]+')}/?(\\?|$)`).test(target),
  );

/** Calls REST, and holds every answer, good or bad, to the committed OpenAPI file. */
export function restClient(http, token) {
  const authorization = token ? { authorization: `Bearer ${token}` } : {};

  async function send(method, target, body = undefined, headers = {}) {
    const raw = body === undefined || typeof body === 'string' || ArrayBuffer.isView(body);
    const response = await fetch(`${http}/api/v1${target}`, {
      method,
      headers: { ...authorization, 'content-type': 'application/json', ...headers },
      body: raw ? body : JSON.stringify(body),
    });
    const { status, ok } = response;
    const type = response.headers.get('content-type')?.split(';')[0];
    const answer = { status, headers: response.headers };
    if (type === 'text/event-stream') return response.body.cancel().then(() => answer);
    const bytes = Buffer.from(await response.arrayBuffer());
    const json = type?.endsWith('json') ? JSON.parse(bytes) : undefined;
    const operation = operationOf(method, target);
    if (ok && !operation) return { ...answer, json };
    const { content } = ok ? operation.responses[status] : DOCUMENT.components.responses.Problem;
    expect([target, type]).toEqual([target, Object.keys(content ?? {})[0]]);
    if (json) expectValid(content[type].schema, json);
    if (ok) conformed.add(operation.operationId);
    return { ...answer, json, bytes };
  }

  const succeeding = (method) => async (target, body) => {
    const { status, json } = await send(method, target, body);
    if (status >= 300) throw new Error(`${method} ${target}: ${JSON.stringify(json)}`);
    return json;
  };

  /** Reads `/events` into a list that grows. */
  async function follow() {
    const leaving = new AbortController();
    const { signal } = leaving;
    const response = await fetch(`${http}/api/v1/events`, { headers: authorization, signal });
    const { schema } = operationOf('GET', '/events').responses[200].content['text/event-stream'];
    const stream = { events: [], heartbeats: 0 };
    const read = async () => {
      let rest = '';
      for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
        const frames = (rest + text).split('\n\n');
        rest = frames.pop();
        for (const frame of frames) {
          const [, name, data] = /^event: (\w+)\ndata: (.*)$/.exec(frame) ?? [];
          if (frame.startsWith(':')) stream.heartbeats++;
          else stream.events.push({ ...JSON.parse(data), name });
        }
      }
    };
    stream.ended = read().catch((error) => {
      if (!signal.aborted) throw error;
    });
    stream.close = async () => {
      leaving.abort();
      await stream.ended;
      for (const event of stream.events) expectValid(schema, event);
      conformed.add('watchEvents');
    };
    return stream;
  }

  /** Every item of a list, read in pages of `size`. */
  async function all(target, size) {
    const items = [];
    const first = `${target}${target.includes('?') ? '&' : '?'}pageSize=${size}`;
    for (let next = first; next;) {
      const page = await succeeding('GET')(next);
      expect(page.items.length).toBeLessThanOrEqual(size);
      items.push(...page.items);
      next = page.nextPageToken && `${first}&pageToken=${page.nextPageToken}`;
    }
    return items;
  }

  const verbs = ['get', 'post', 'put', 'patch', 'delete'];
  const calls = Object.fromEntries(verbs.map((verb) => [verb, succeeding(verb.toUpperCase())]));
  return { ...calls, send, follow, all };
}
