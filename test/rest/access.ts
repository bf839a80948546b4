import { readFileSync } from 'node:fs';
import * as protocol from '#protocol';
import { sql } from '../support/postgres.js';
import { DOCUMENT, OPERATIONS, restClient } from '../support/rest.js';

const ROLES = ['admin', 'tenant', 'agent'];
const NO_SUCH_ID = '01900000-0000-7000-8000-000000000000';

const REST = {
  'admin tenant agent': 'GET /identity',
  'admin tenant': `
    GET /overview, GET /timeline, GET /events, GET /usage, GET /usage.csv,
    GET /jobs, GET /jobs/{id}, GET /jobs/{id}/events, GET /jobs/{id}/operations,
    GET /jobs/{id}/snapshots, POST /jobs/{id}/suspend, POST /jobs/{id}/resume,
    POST /jobs/{id}/migrate, POST /jobs/{id}/cancel, GET /designs, GET /designs/{name},
    GET /snapshots, GET /snapshots/{id}, GET /snapshots/{id}/content,
    GET /tenants/{name}, GET /priority-classes`,
  tenant: 'POST /jobs, DELETE /designs/{name}',
  admin: `
    GET /boards, GET /boards/{name}, DELETE /boards/{name}, POST /boards/{name}/cordon,
    POST /boards/{name}/drain, POST /boards/{name}/uncordon, GET /slots, GET /shells/{digest},
    GET /tenants, POST /tenants, PATCH /tenants/{name}, GET /tokens, POST /tokens,
    DELETE /tokens/{id}, PUT /priority-classes/{name}, DELETE /priority-classes/{name},
    GET /pools, GET /pools/{name}, PATCH /pools/{name}, DELETE /pools/{name},
    GET /autoscaler/decisions, POST /autoscaler/free-slots, GET /audit`,
};

const GRPC = {
  'admin tenant agent': 'AdminService/GetIdentity',
  'admin tenant': `
    TenantService/GetJob, TenantService/ListJobs, TenantService/WatchJob, TenantService/SuspendJob,
    TenantService/ResumeJob, TenantService/MigrateJob, TenantService/CancelJob,
    TenantService/ListSnapshots, TenantService/GetSnapshot, TenantService/ListRegisters,
    TenantService/ExportSnapshot,
    AdminService/GetTenant, AdminService/ListPriorityClasses, AdminService/GetUsage`,
  tenant: `
    TenantService/PushDesign, TenantService/GetDesign, TenantService/ListDesigns,
    TenantService/SubmitJob, TenantService/CallSession, TenantService/CloseSession,
    TenantService/DeleteDesign, TenantService/ImportSnapshot, TenantService/ForkSnapshot`,
  admin: `
    AdminService/CreateTenant, AdminService/UpdateTenant, AdminService/ListTenants,
    AdminService/CreateToken, AdminService/CreateAgentToken, AdminService/ListTokens,
    AdminService/RevokeToken, AdminService/SetPriorityClass, AdminService/DeletePriorityClass,
    AdminService/ListAuditEntries, BoardService/ListBoards, BoardService/GetBoard,
    BoardService/CordonBoard, BoardService/DrainBoard, BoardService/UncordonBoard,
    BoardService/RemoveBoard, AutoscalerService/SetPool, AutoscalerService/GetPool,
    AutoscalerService/ListPools, AutoscalerService/DeletePool, AutoscalerService/ListDecisions,
    AutoscalerService/FreeSlots`,
  agent: 'FleetService/Register, FleetService/Report, FleetService/FetchBuild',
  // The secret that the agent gave its control plane, which is no one's token.
  orders: `
    AgentService/Load, AgentService/Save, AgentService/ConfirmSave, AgentService/Clear,
    AgentService/Call`,
};

const rowsOf = (table) =>
  Object.entries(table).flatMap(([roles, names]) =>
    names.split(',').map((name) => [name.trim(), roles.split(' ')]),
  );
const namesOf = (table) =>
  rowsOf(table)
    .map(([name]) => name)
    .sort();

const METHODS = new Map(
  Object.entries(protocol)
    .filter(([name]) => name.endsWith('ServiceDefinition'))
    .flatMap(([, service]) =>
      Object.entries(service.methods).map(([key, method]) => [
        `${service.name}/${method.name}`,
        { service, key, ...method },
      ]),
    ),
);

const verdictOf = (code) => (['unauthenticated', 'forbidden'].includes(code) ? code : 'admitted');

async function callGrpc(address, token, { service, key, requestStream, responseStream }) {
  const client = protocol.connect(service, { address, token });
  try {
    const answer = client[key](requestStream ? [] : {}, { timeoutMs: 20_000 });
    await (responseStream ? answer.next() : answer);
    return 'admitted';
  } catch (error) {
    expect(error.code).not.toMatch(/unavailable|timeout|internal/);
    return verdictOf(error.code);
  } finally {
    client.close();
  }
}

export function accessSuite(world) {
  let tokens, agent;

  beforeAll(async () => {
    const issue = (body) => world.admin.post('/tokens', body);
    const revoked = await issue({ role: 'admin' });
    await world.admin.delete(`/tokens/${revoked.info.id}`);
    [agent] = await sql(world.settings.DATABASE_URL, 'SELECT * FROM boards ORDER BY name');
    tokens = {
      ...{ none: undefined, unknown: 'not-a-token', revoked: revoked.token },
      ...{ admin: world.stack.adminToken, tenant: world.alice.token, orders: agent.orderSecret },
      agent: (await issue({ role: 'agent', holder: 'elsewhere' })).token,
    };
  });

  async function expectVerdicts(allowed, attempt) {
    const knows = allowed.includes('orders') ? [] : ROLES;
    const [seen, expected] = [{}, {}];
    for (const [who, token] of Object.entries(tokens)) {
      const refusal = knows.includes(who) ? 'forbidden' : 'unauthenticated';
      expected[who] = allowed.includes(who) ? 'admitted' : refusal;
      seen[who] = await attempt(token);
    }
    expect(seen).toEqual(expected);
  }

  test('the tables hold every route of the router and of OpenAPI, and every gRPC method', async () => {
    const live = JSON.parse(readFileSync(world.routesFile, 'utf8'));
    const api = live.filter((route) => / \/api/i.test(route));
    expect(api.map((it) => it.replace('/api/v1', '').replace(/:(\w+)/g, '{$1}')).sort()).toEqual(
      namesOf(REST),
    );
    expect(live.filter((route) => !api.includes(route)).sort()).toEqual([
      'GET /healthz',
      'GET /metrics',
      'GET /readyz',
    ]);
    expect(OPERATIONS.map(({ method, path }) => `${method} ${path}`).sort()).toEqual(namesOf(REST));
    expect(await (await fetch(`${world.stack.http}/api/openapi.json`)).json()).toEqual(DOCUMENT);
    expect([...METHODS.keys()].sort()).toEqual(namesOf(GRPC));
  });

  test.each(rowsOf(REST))('%s admits only %j', async (name, allowed) => {
    const [method, path] = name.split(' ');
    await expectVerdicts(allowed, async (token) => {
      const target = path.replace(/\{\w+\}/, NO_SUCH_ID);
      const { status, json } = await restClient(world.stack.http, token).send(method, target);
      const verdict = verdictOf(json?.code);
      expect(status).toBeLessThan(500);
      expect({ 401: 'unauthenticated', 403: 'forbidden' }[status] ?? 'admitted').toBe(verdict);
      return verdict;
    });
  });

  test.each(rowsOf(GRPC))('%s admits only %j', async (name, allowed) => {
    const address = allowed.includes('orders') ? agent.address : world.stack.grpc;
    await expectVerdicts(allowed, (token) => callGrpc(address, token, METHODS.get(name)));
  });
}
