// The suites in rest/ share one stack.
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { lfsr } from '#examples';
import { accessSuite } from './rest/access.js';
import { administrationSuite } from './rest/administration.js';
import { badInputSuite } from './rest/bad-input.js';
import { eventsSuite } from './rest/events.js';
import { jobsSuite } from './rest/jobs.js';
import { scratchFolder } from './support/cli.js';
import { postgresForSuite } from './support/postgres.js';
import { conformed, OPERATIONS, restClient } from './support/rest.js';
import { startStack } from './support/stack.js';

const scratch = scratchFolder();
const newDatabase = postgresForSuite();
const world = { routesFile: scratch('routes.json') };

describe('REST', () => {
  beforeAll(async () => {
    const board = scratch('board.yaml');
    writeFileSync(board, 'shell: default\ndriver: { kind: emulator, clockHz: 20000 }');
    world.settings = {
      DATABASE_URL: await newDatabase(),
      HOTSEAT_MASTER_KEY: randomBytes(32).toString('hex'),
      HOTSEAT_MIN_RUN_SECONDS: '0',
      HOTSEAT_HEARTBEAT_SECONDS: '0.2',
    };
    const probe = new URL('support/router-probe.mjs', import.meta.url);
    const stack = (world.stack = await startStack({
      boards: [board, board],
      env: { ...world.settings, NODE_OPTIONS: `--import ${probe}`, ROUTES_FILE: world.routesFile },
    }));
    world.admin = restClient(stack.http, stack.adminToken);
    for (const name of ['alice', 'bob']) {
      const { token } = await world.admin.post('/tenants', { name });
      const { client } = stack.connect(token);
      await client.pushDesign('lfsr', lfsr.package);
      world[name] = { ...restClient(stack.http, token), token, client };
    }
  });
  afterEach(() => world.stack?.clear());
  afterAll(() => world.stack?.stop());

  describe('jobs', () => jobsSuite(world));
  describe('administration', () => administrationSuite(world));
  describe('live events', () => eventsSuite(world));

  test('has answered each operation of the OpenAPI file as the file says', () => {
    const unseen = OPERATIONS.filter(({ operationId }) => !conformed.has(operationId));
    expect(unseen.map(({ operationId }) => operationId)).toEqual([]);
  });

  describe('access', () => accessSuite(world));
  describe('bad input', () => badInputSuite(world));
});
