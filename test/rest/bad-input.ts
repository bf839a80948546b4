import fc from 'fast-check';
import { DOCUMENT, OPERATIONS, restClient } from '../support/rest.js';
import { BRIEF } from './jobs.js';

const CASES = [
  ['POST /jobs', '{"design": ', 400, 'body'],
  ['POST /jobs', '[]', 400, 'body'],
  ['POST /jobs', `{"name": "${'x'.repeat(3 << 20)}"}`, 413, 'body'],
  ['POST /jobs', `{"design": "a", "steps": ${'['.repeat(1e5)}${']'.repeat(1e5)}}`, 400, 'steps[0]'],
  ['POST /jobs', '{}', 415, 'Content-Type', { 'content-type': 'text/plain' }],
  ['POST /jobs', '{}', 415, 'body', { 'content-type': 'application/json; charset=latin1' }],
  ['POST /jobs', '{}', 415, 'body', { 'content-encoding': 'gzip' }],
  ['POST /jobs', undefined, 400, 'design'],
  ['POST /jobs', { ...BRIEF, name: 'a\0b' }, 400, 'name'],
  ['POST /jobs', { ...BRIEF, priority: 1e30 }, 400, 'priority'],
  [
    'POST /jobs',
    '{"design": "a", "steps": [], "checkpointSeconds": 1e999}',
    400,
    'checkpointSeconds',
  ],
  ['POST /jobs', { design: 'a', steps: [{ run: { cycle: 1 } }] }, 400, 'steps[0].run.cycle'],
  ['POST /jobs', '{"__proto__": {"priority": 5}}', 400, '__proto__'],
  ['POST /jobs/x/cancel', { force: true }, 400, 'force'],
  ['GET /jobs/%E0%A4%A', undefined, 400, 'id'],
  ['GET /jobs/a%00', undefined, 400, 'id'],
  ['GET /jobs?search=%zz', undefined, 400, 'search'],
  ['GET /jobs?search=%00', undefined, 400, 'search'],
  ['GET /jobs?search=a&search=b', undefined, 400, 'search'],
  ['GET /jobs?status=running', undefined, 400, 'status'],
  ['GET /jobs?state=runing', undefined, 400, 'state[0]'],
  ['GET /jobs?pageSize=99999999999999999999999', undefined, 400, 'pageSize'],
  ['GET /jobs?pageSize=-1', undefined, 400, 'pageSize'],
  ['GET /identity?token=x', undefined, 400, 'token'],
  ['GET /events?after=1', undefined, 400, 'after'],
  ['GET /usage?from=2030-02-30T00:00:00Z', undefined, 400, 'from'],
  ['GET /timeline?to=yesterday', undefined, 400, 'to'],
  ['PUT /jobs', undefined, 405, 'method'],
];

const CODES = { 400: 'invalid-input', 405: 'unsupported', 413: 'too-large', 415: 'unsupported' };

const AWKWARD = [
  ...['', ' ', '\0', '\ud800', '%', '\\', "'; --", '<b>', '=1', '__proto__', 'x'.repeat(201)],
  ...[
    '0000-01-01T00:00:00Z',
    '0001-01-01T00:00:00Z',
    '9998-12-31T23:59:59Z',
    '1969-01-01T00:00:00Z',
  ],
  ...['a\0', '9'.repeat(18), 'a/b', '\0/\0'].map((key) => Buffer.from(key).toString('base64url')),
];
const NUMBERS = [0, 1, 2, -1, 0.5, 1e-320, 2 ** 31 - 1, 2 ** 31, 2 ** 32, 2 ** 53, 1e308];

/** Mostly values that a schema allows, so that they reach the services; now and then, anything. */
function valuesOf(given, known, field = '') {
  const schema = given.$ref ? DOCUMENT.components.schemas[given.$ref.split('/').at(-1)] : given;
  const plausible = () => {
    const [type] = [schema.type ?? schema.anyOf?.[0].type].flat();
    if (schema.enum) return fc.constantFrom(...schema.enum);
    if (type === 'array') return fc.array(valuesOf(schema.items, known), { maxLength: 2 });
    if (type === 'boolean') return fc.boolean();
    if (type === 'number' || type === 'integer') return fc.constantFrom(...NUMBERS);
    if (type === 'object') {
      const fields = Object.entries(schema.properties).map(([key, inner]) => [
        key,
        valuesOf(inner, known, key),
      ]);
      const required = fc.record(
        Object.fromEntries(fields.filter(([key]) => schema.required?.includes(key))),
      );
      const some = fc.subarray(fields, { maxLength: Math.min(2, fields.length) });
      return fc
        .tuple(
          required,
          some.chain((chosen) => fc.record(Object.fromEntries(chosen))),
        )
        .map(([must, may]) => ({ ...must, ...may }));
    }
    if (schema.format === 'date-time')
      return fc.constantFrom(...AWKWARD.filter((it) => /Z$/.test(it)));
    const real = fc.constantFrom(...(known[field] ?? ['fuzz']));
    return fc.oneof(real, real, fc.constantFrom(...AWKWARD), fc.string({ unit: 'binary' }));
  };
  return fc.oneof({ arbitrary: plausible(), weight: 12 }, fc.jsonValue({ maxDepth: 1 }));
}

const encoded = (value) =>
  encodeURIComponent((typeof value === 'string' ? value : JSON.stringify(value)).toWellFormed());

function requestsOf({ path, parameters, requestBody }, known) {
  const part = (place) => {
    const own = parameters.filter((it) => it.in === place);
    const properties = Object.fromEntries(own.map(({ name, schema }) => [name, schema]));
    const required = place === 'path' ? Object.keys(properties) : [];
    return valuesOf({ type: 'object', properties, required }, known).map((it) => it ?? {});
  };
  const schema = requestBody?.content['application/json']?.schema;
  const body = schema
    ? valuesOf(schema, known).map((it) => JSON.stringify(it))
    : fc.constant(undefined);
  return fc.tuple(part('path'), part('query'), body).map(([params, query, content]) => {
    const pairs = Object.entries(query).flatMap(([key, value]) =>
      [value].flat().map((each) => `${encoded(key)}=${encoded(each)}`),
    );
    const filled = path.replace(/\{(\w+)\}/, (_, name) =>
      encoded(params[name] ?? '').replace(/^\.*$/, 'x'),
    );
    return [`${filled}?${pairs.join('&')}`, content];
  });
}

export function badInputSuite(world) {
  test.each(CASES.map((row, at) => [row[0], row[2], row[3], at]))(
    '%s gets %i for %s',
    async (request, status, field, at) => {
      const [, body, , , headers] = CASES[at];
      const answer = await world.alice.send(...request.split(' '), body, headers);
      expect(answer).toMatchObject({ status, json: { status, field, code: CODES[status] } });
      expect(answer.json.detail).toContain(field);
    },
  );

  test('says which methods a route takes, and knows no other route', async () => {
    const { send } = restClient(world.stack.http);
    expect((await send('DELETE', '/jobs')).headers.get('allow')).toBe('GET, HEAD, POST');
    for (const path of ['', '/', '/job', '/JOBS', '/jobs//cancel', '/%ff', '/usage-csv']) {
      expect([path, (await send('GET', path)).json.code]).toEqual([path, 'not-found']);
    }
  });

  test('never answers 5xx to any route, whatever it is sent', async () => {
    const { admin, alice, stack } = world;
    const { id } = await alice.post('/jobs', BRIEF);
    const snapshots = (await alice.get('/snapshots')).items.map((snapshot) => snapshot.id);
    const known = {
      ...{ id: [id, ...snapshots], jobId: [id], design: ['lfsr'], board: ['board-1'] },
      ...{ name: ['bob', 'board-2', 'fuzz'], tenant: ['alice'], holder: ['bob'], pageToken: [''] },
    };
    const statuses = new Set();
    for (const operation of OPERATIONS) {
      const callers = [admin, alice].filter((_, at) =>
        operation.description.includes(['admin', 'tenant'][at]),
      );
      const requests = fc.sample(requestsOf(operation, known), { seed: 4, numRuns: 40 });
      await Promise.all(
        requests.map(async (request, at) => {
          const { status, json } = await callers[at % callers.length].send(
            operation.method,
            ...request,
          );
          statuses.add(status);
          if (status >= 500) throw new Error(JSON.stringify([request, json, stack.log()]));
        }),
      );
    }
    expect([...statuses]).toEqual(expect.arrayContaining([200, 201, 400, 404, 409]));
  });
}
