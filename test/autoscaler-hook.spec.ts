import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { readProviders } from '../apps/control-plane/src/autoscaler/providers/providers-file.js';
import { scratchFolder } from './support/cli.js';
import { commandOf, eventually } from './support/stack.js';

const scratch = scratchFolder();
const ORDER = { board: 'b1', pool: 'lab', url: '127.0.0.1:1', token: 'hs_agent_secret' };
const { signal } = new AbortController();
const read = (name) => readFileSync(scratch(name), 'utf8');

function providersOf(content) {
  writeFileSync(scratch('providers.yaml'), JSON.stringify(content));
  const own = { PATH: process.env.PATH, DATABASE_URL: 'postgres://x', HOTSEAT_ADMIN_TOKEN: 'y' };
  return readProviders(scratch('providers.yaml'), own);
}

function hook(script, more = {}) {
  writeFileSync(scratch('hook'), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  const rack = { kind: 'command', command: ['./hook'], ...more };
  return providersOf({ providers: { rack } }).get('rack');
}

test("gives a hook its values twice over, and none of the control plane's secrets", async () => {
  const provider = hook('cat > input; env > env; printf %s "$1" > word; echo done >&2', {
    command: ['./hook', '$(touch expanded); *'],
    env: { RACK: 7 },
  });
  expect(await provider.add(ORDER, signal)).toBe('done');
  expect(JSON.parse(read('input'))).toEqual({ version: 1, action: 'add', ...ORDER });
  const ours = /^(HOTSEAT_|DATABASE_|RACK).*/gm;
  expect(read('env').match(ours).sort()).toEqual([
    ...['HOTSEAT_ACTION=add', 'HOTSEAT_BOARD=b1', 'HOTSEAT_POOL=lab'],
    ...['HOTSEAT_TOKEN=hs_agent_secret', 'HOTSEAT_URL=127.0.0.1:1', 'RACK=7'],
  ]);
  expect([read('word'), existsSync(scratch('expanded'))]).toEqual(['$(touch expanded); *', false]);

  await provider.remove({ board: 'b1', pool: 'lab' }, signal);
  expect(JSON.parse(read('input'))).toMatchObject({ action: 'remove', board: 'b1' });
});

test('reports a failure with the end of its standard error, but not the token', async () => {
  const provider = hook('seq 100000 >&2; echo "no power for $HOTSEAT_TOKEN" >&2; exit 3');
  const { message } = await provider.add(ORDER, signal).catch((error) => error);
  expect(message).toMatch(/^.\/hook ended with status 3: [^]*no power for \[token]$/);
  expect(message.length).toBeLessThan(2100);
});

test('kills a hook that takes too long, and what it started', async () => {
  const provider = hook('sleep 60 & echo $! > pid; echo stuck >&2; wait', { timeoutSeconds: 1 });
  await expect(provider.add(ORDER, signal)).rejects.toThrow(/more than 1 s, and was killed: stuck/);
  await eventually(() => commandOf(read('pid').trim()) === '');
});

test('does not wait for a daemon that a hook leaves running', async () => {
  await hook('sleep 60 & echo $! > pid').add(ORDER, signal);
  expect(commandOf(read('pid').trim())).toMatch(/^sleep/);
  process.kill(Number(read('pid')));
});

test('says so when the program is missing', () =>
  expect(hook('', { command: ['./absent'] }).add(ORDER, signal)).rejects.toThrow(
    /absent could not be run .*ENOENT/,
  ));

test.each([
  [{ version: 2, later: true }, /version 2.*Upgrade/],
  [{ providers: { a: { kind: 'command', command: 'power on' } } }, /command.*list/],
  [{ providers: { a: { kind: 'cloud' } } }, /local or command/],
  [{ providers: { a: { kind: 'local', boardFile: 'none.yaml' } } }, /cannot read .*none.yaml/],
])('refuses the providers file %j', (content, message) =>
  expect(() => providersOf(content)).toThrow(message),
);

test('has a local provider without settings, but none under TLS', () => {
  const tls = { HOTSEAT_TLS_CERT: 'control-plane.pem' };
  expect([...readProviders(undefined, {}).keys()]).toEqual(['local']);
  expect(readProviders(undefined, tls).size).toBe(0);
  providersOf({ providers: { a: { kind: 'local' } } });
  expect(() => readProviders(scratch('providers.yaml'), tls)).toThrow(/own certificate/);
});
