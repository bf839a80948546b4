// A user's npm project outside the checkout, which sees none of the checkout's packages.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { installedPath } from '#installation';

/** For a hook or a test that installs packages. */
export const INSTALL_MS = 900_000;

/** What the npm that runs the tests has added, and a developer's own services. */
const INHERITED =
  /^(npm_(package|lifecycle|command|config_local_prefix)|INIT_CWD|(DATABASE|REDIS)_URL|HOTSEAT_)/;

/** A folder that also holds Node or the shell, as /usr/bin may, cannot be done without. */
function isPostgresFolder(folder) {
  const holds = (program) => existsSync(path.join(folder, program));
  return holds('postgres') && !holds('node') && !holds('sh');
}

export const userEnv = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !INHERITED.test(name))),
  PATH: process.env.PATH.split(path.delimiter)
    .filter((folder) => !folder.endsWith('node_modules/.bin'))
    // A user may have nothing but npm, so the bundled server must be the one that is tried.
    .filter((folder) => !isPostgresFolder(folder))
    .join(path.delimiter),
  HOTSEAT_BUILD_CACHE:
    process.env.HOTSEAT_BUILD_CACHE || installedPath('node_modules/.cache/hotseat/netlists'),
  NO_COLOR: '1',
};

/** Returns standard output, and throws with all the output unless the command succeeds. */
export async function runIn(cwd, [command, ...args], env = {}) {
  try {
    return (await promisify(execFile)(command, args, { cwd, env: { ...userEnv, ...env } })).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

export async function projectWith(folder, spec) {
  const at = (...segments) => path.join(folder, ...segments);
  mkdirSync(folder);
  writeFileSync(at('package.json'), JSON.stringify({ private: true, type: 'module' }));
  await runIn(folder, ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', spec]);
  return {
    at,
    run: (words, env = {}) => runIn(folder, words, env),
    bin: (name) => at('node_modules/.bin', name),
    /** Every package that was installed, at any depth. */
    packages: () =>
      Object.keys(JSON.parse(readFileSync(at('package-lock.json'), 'utf8')).packages)
        .filter(Boolean)
        .map((place) => place.split('node_modules/').at(-1)),
  };
}

export async function expectWholeHotseat({ at, bin, run }) {
  const shipped = (...segments) => at('node_modules/hotseat', ...segments);
  expect(readdirSync(shipped('dist'))).toEqual(['apps', 'dashboard', 'examples', 'libs']);
  const needed = ['dist/dashboard/index.html', 'dist/libs/sdk/src/index.d.ts', 'prisma', 'proto'];
  expect(needed.filter((file) => !existsSync(shipped(file)))).toEqual([]);
  const story = await run([bin('hotseat'), 'demo']);
  expect(story).toMatch(/sha-chain +saved .*sha-chain +resumed .*\n +ok /s);
}
