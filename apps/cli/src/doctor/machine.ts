// What this machine and this installation can do.
import { existsSync, readFileSync } from 'node:fs';
import { installedPath, installedVersion } from '#installation';
import { examine, type Finding, skipped } from './finding.js';

function node(): string {
  const manifest = readFileSync(installedPath('package.json'), 'utf8');
  const least = (JSON.parse(manifest) as { engines: { node: string } }).engines.node.slice(2);
  const { node: version } = process.versions;
  if (version.localeCompare(least, 'en', { numeric: true }) >= 0) return version;
  throw new Error(`${version} is older than ${least}.`);
}

async function build(): Promise<string> {
  const { EXAMPLES } = await import('#examples');
  const parts = [installedPath('dist/dashboard/index.html'), ...EXAMPLES.map((one) => one.package)];
  const missing = parts.filter((file) => !existsSync(file));
  if (missing.length > 0) throw new Error(`missing: ${missing.join(', ')}.`);
  return `version ${installedVersion()}, with the dashboard and the examples`;
}

async function yosys(): Promise<string> {
  const { yosysVersion } = await import('#netlist');
  return yosysVersion();
}

async function postgres(): Promise<string> {
  const { describeServer } = await import('#local-postgres');
  return describeServer();
}

async function settings(): Promise<string> {
  const { checkSettings, misspeltSettings } = await import('#control-plane');
  checkSettings(process.env);
  return ['valid for "hotseat serve"', ...misspeltSettings(process.env)].join('; ');
}

export async function examineMachine(): Promise<Finding[]> {
  const reinstall = 'Install Hotseat again, with its optional dependencies.';
  return [
    await examine('node', ['failed', 'Install a newer Node.js.'], node),
    await examine('build', ['warning', 'In a checkout, run "npm run build".'], build),
    await examine('postgres', ['warning', `Only "dev" and "demo" need it. ${reinstall}`], postgres),
    await examine('yosys', ['warning', `Only "build" needs it. ${reinstall}`], yosys),
    process.env.DATABASE_URL
      ? await examine('settings', ['warning', 'Only "serve" needs them: see its --help.'], settings)
      : skipped('settings', 'DATABASE_URL is not set, so no control plane is set up here'),
  ];
}
