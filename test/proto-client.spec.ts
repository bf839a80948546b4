import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { shaChain } from '#examples';
import { installedPath } from '#installation';
import { startStack } from './support/stack.js';

let stack;
beforeAll(async () => (stack = await startStack()));
afterAll(() => stack?.stop());

test('a client made from the .proto files alone pushes a design and runs a job', async () => {
  const { token } = await stack.tenant('stranger');
  const params = { count: 50, seed: 0x1234 };
  const { stdout } = await promisify(execFile)(process.execPath, [
    installedPath('test/support/proto-client.mjs'),
    ...[installedPath('proto'), stack.grpc, token, shaChain.package],
    ...[params.count, params.seed].map(String),
  ]);
  expect(JSON.parse(stdout)).toEqual({
    state: 'JOB_STATE_SUCCEEDED',
    events: ['submitted', 'loading', 'started', 'succeeded'],
    results: Object.entries(shaChain.expected(params)).map(([name, number]) => ({ name, number })),
    missing: { status: 'NOT_FOUND', code: 'not-found' },
  });
});
