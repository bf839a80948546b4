import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { HotseatError } from '#errors';
import { AgentServiceDefinition, connect, FleetServiceDefinition } from '#protocol';
import { RpcServer, TenantServiceDefinition, Transport } from '#protocol';
import { checkReachable, controlPlaneAddresses } from '../apps/agent/src/addresses.js';
import { createAuthority, issue } from '../apps/cli/src/certs/authority.js';
import { hotseat, scratchFolder } from './support/cli.js';

const scratch = scratchFolder();
const CONTROL_PLANE = { role: 'control-plane' };
const board = (name) => ({ role: 'board', board: name });
const files = {};
const transport = (name) => new Transport({}, files[name]);
const closing = [];
let plane, agent, plain;

/** Every method refuses with the caller's identity, which shows that the call got through. */
function serve(as, ...services) {
  const server = new RpcServer([], (error) => new HotseatError('internal', String(error)));
  const echo = async (_, { peer }) => {
    throw new HotseatError('refused', `reached as ${peer?.board ?? peer?.role ?? 'anyone'}`);
  };
  for (const service of services)
    server.add(service, Object.fromEntries(Object.keys(service.methods).map((key) => [key, echo])));
  closing.push(server);
  return server.listen('127.0.0.1:0', transport(as));
}

function call(service, method, address, as, expected = undefined) {
  const client = connect(service, { address, transport: transport(as), board: expected });
  closing.push(client);
  return client[method]({}).catch(({ message }) => message);
}
const order = (...rest) => call(AgentServiceDefinition, 'clear', ...rest);
const report = (...rest) => call(FleetServiceDefinition, 'report', ...rest);
const getJob = (...rest) => call(TenantServiceDefinition, 'getJob', ...rest);

beforeAll(async () => {
  const [ours, theirs] = [scratch('ours'), scratch('theirs')];
  const ca = await createAuthority(ours, 1);
  const foreignCa = await createAuthority(theirs, 1);
  const both = [ca, foreignCa].map((file) => readFileSync(file, 'utf8')).join('');
  Object.assign(files, {
    plane: await issue(ours, CONTROL_PLANE, 1),
    a: await issue(ours, board('a'), 1),
    b: await issue(ours, board('b'), 1),
    expired: await issue(ours, board('old'), -0.01),
    tenant: { ca },
    foreignTenant: { ca: foreignCa },
    foreignPlane: { ...(await issue(theirs, CONTROL_PLANE, 1)), ca: both },
    foreignBoard: { ...(await issue(theirs, board('a'), 1)), ca: both },
  });
  plane = await serve('plane', FleetServiceDefinition, TenantServiceDefinition);
  agent = await serve('a', AgentServiceDefinition);
  plain = await serve('nobody', TenantServiceDefinition);
});
afterAll(() => Promise.all(closing.map((open) => open.close())));

test.each([
  [
    'the control plane orders an agent',
    () => order(agent, 'plane', 'a'),
    /reached as control-plane/,
  ],
  [
    'an agent orders another',
    () => order(agent, 'b', 'a'),
    /needs the control plane's certificate, and came with board b's/,
  ],
  ['a tenant orders an agent', () => order(agent, 'tenant', 'a'), /cannot reach/],
  [
    'a foreign control plane orders an agent',
    () => order(agent, 'foreignPlane', 'a'),
    /cannot reach/,
  ],
  [
    "one board's agent answers for another",
    () => order(agent, 'plane', 'b'),
    /is board a's, and must be board b's/,
  ],
  ['an agent reports', () => report(plane, 'b'), /reached as b/],
  [
    'an agent reports without a certificate',
    () => report(plane, 'tenant'),
    /needs a board's certificate/,
  ],
  [
    'a foreign agent reports',
    () => report(plane, 'foreignBoard'),
    /came with none from the server's authority/,
  ],
  [
    'an agent reports to another',
    () => report(agent, 'b'),
    /is board a's, and must be the control plane's/,
  ],
  ['a tenant calls', () => getJob(plane, 'tenant'), /reached as anyone/],
  [
    'a tenant calls by name',
    () => getJob(plane.replace('127.0.0.1', 'localhost'), 'tenant'),
    /reached as anyone/,
  ],
  ['a tenant calls an agent', () => getJob(agent, 'tenant'), /certificate was refused/],
  [
    'a tenant trusts another authority',
    () => getJob(plane, 'foreignTenant'),
    /certificate was refused/,
  ],
  [
    "a tenant trusts the system's roots",
    () => getJob(`grpcs://${plane}`, 'nobody'),
    /certificate was refused/,
  ],
  [
    'a tenant calls in plaintext',
    () => getJob(plane, 'nobody'),
    /If it uses TLS, set HOTSEAT_TLS_CA/,
  ],
  ['a tenant expects TLS and finds none', () => getJob(plain, 'tenant'), /does not use TLS/],
])('%s', async (_, attempt, outcome) => {
  expect(await attempt()).toMatch(outcome);
});

test("grpcs:// trusts the system's bundle", async () => {
  const env = {
    HOTSEAT_URL: `grpcs://${plane}`,
    HOTSEAT_TOKEN: 'x',
    SSL_CERT_FILE: files.tenant.ca,
  };
  expect((await hotseat(['job', 'list'], env)).stderr).toBe('hotseat: reached as anyone\n');
});

test.each([
  ['a missing file', () => ({ ca: scratch('none') }), /cannot read HOTSEAT_TLS_CA .*none/],
  ['a key for an authority', () => ({ ca: files.a.key }), /holds no certificate/],
  ['no key', () => ({ ...files.a, key: '' }), /must be set together/],
  ["another's key", () => ({ ...files.a, key: files.b.key }), /is not the key of/],
  ['another authority', () => ({ ...files.a, ...files.foreignTenant }), /was not issued by/],
  ['an expired certificate', () => files.expired, /is valid only from/],
  ['no certificate', () => files.tenant, /a server needs a certificate/],
  ["a board's certificate", () => files.a, /is board a's/],
])('the control plane cannot start with %s', (_, options, message) => {
  expect(() => new Transport({}, options()).serving('127.0.0.1:0', 'control-plane')).toThrow(
    message,
  );
});

// These only judge the text of an address: nothing is opened.
describe('plaintext', () => {
  test('is refused for an agent that listens or advertises beyond loopback', () => {
    expect(() => checkReachable('0.0.0.0:1', '127.0.0.1:1')).toThrow(/0.0.0.0:1 without TLS/);
    expect(() => checkReachable('127.0.0.1:1', '192.0.2.1:1')).toThrow(/192.0.2.1:1 without TLS/);
    expect(controlPlaneAddresses('https://a:1,grpc://b:2')).toEqual(['grpcs://a:1', 'b:2']);
  });

  test.each(['127.0.0.1:1', '127.9.9.9:1', 'LOCALHOST:1', '[::1]:1', '[::ffff:127.0.0.1]:1'])(
    'is allowed on %s',
    (address) => {
      expect(new Transport({}).serving(address)).toBeUndefined();
      expect(new Transport({}).securesCallsTo(address)).toBe(false);
    },
  );

  test.each(['0.0.0.0:1', '[::]:1', '192.0.2.1:1', '127.0.0.1.invalid:1', 'localhost.invalid:1'])(
    'needs the flag on %s',
    (address) => {
      const strict = new Transport({ HOTSEAT_ALLOW_PLAINTEXT: '0' });
      expect(() => strict.serving(address)).toThrow(/will not listen.*--allow-plaintext/);
      expect(() => strict.channelTo(address)).toThrow(/will not connect.*--allow-plaintext/);
      const lenient = new Transport({ HOTSEAT_ALLOW_PLAINTEXT: '1' });
      expect([lenient.serving(address), lenient.securesCallsTo(address)]).toEqual([
        undefined,
        false,
      ]);
      expect(lenient.securesCallsTo(`grpcs://${address}`)).toBe(true);
    },
  );
});

describe('serve', () => {
  let knocks = 0;
  // It hangs up, so no start here gets as far as to listen.
  const database = createServer((socket) => {
    knocks++;
    socket.destroy();
  });
  beforeAll(() => once(database.listen(0, '127.0.0.1'), 'listening'));
  afterAll(() => void database.close());

  test.each([
    [{ HOTSEAT_MASTER_KEY: '' }, [], /HOTSEAT_MASTER_KEY .*openssl rand -hex 32/, 0],
    [{ HOTSEAT_GRPC_LISTEN: '0.0.0.0:0' }, [], /will not listen on 0.0.0.0:0/, 0],
    [{ HOTSEAT_HTTP_LISTEN: '0.0.0.0:0' }, [], /will not listen on 0.0.0.0:0/, 0],
    [{ HOTSEAT_GRPC_LISTEN: '0.0.0.0:0' }, ['--allow-plaintext'], /cannot connect to Postgres/, 1],
  ])('with %j %j', async (env, flags, message, connections) => {
    knocks = 0;
    const { stderr } = await hotseat(['serve', ...flags], {
      DATABASE_URL: `postgres://127.0.0.1:${database.address().port}/x`,
      ...{ HOTSEAT_ADMIN_TOKEN: 'x'.repeat(16), HOTSEAT_MASTER_KEY: '0'.repeat(64), ...env },
    });
    expect([stderr, knocks]).toEqual([expect.stringMatching(message), connections]);
  });
});

test('hotseat certs issues private keys, and keeps its authority', async () => {
  const certs = (...words) => hotseat(['certs', ...words, '--dir', scratch('ours'), '--json']);
  const { json } = await certs('control-plane', '--host', 'fpga.example.org');
  expect(new Transport({}, json).identity).toEqual(CONTROL_PLANE);
  expect(statSync(json.key).mode & 0o077).toBe(0);
  expect((await certs('init')).stderr).toMatch(/has an authority already/);
  await expect(issue(scratch('ours'), board('../x'), 1)).rejects.toThrow(/must be 1 to 63/);
  await expect(issue(scratch('ours'), CONTROL_PLANE, 1, ['a:1'])).rejects.toThrow(
    /not a host name/,
  );
  await expect(issue(scratch('empty'), CONTROL_PLANE, 1)).rejects.toThrow(/certs init/);
});
