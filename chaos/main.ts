// `npm run chaos`. Exits 1 if a check fails, and then keeps every log. See docs/chaos.md.
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import path from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { messageOf } from '#errors';
import { Rig } from './rig/rig.js';
import { CHAOS_RIG, type Goal, runChaos, type Summary } from './run.js';

/** Several times what a healthy run needs. */
const LIMIT_MS = { base: 120_000, perFault: 6000, perPreemption: 600 };
/** For starting, and for the last jobs and the checks. */
const GRACE_MS = 240_000;
const VIOLATIONS_SHOWN = 10;

function count(text: string): number {
  if (/^\d{1,5}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 0 to 99999.');
}

function print({ jobs, preemptions, rollbacks, faults, violations }: Summary, seconds: number) {
  const total = [...faults.values()].reduce((sum, each) => sum + each, 0);
  console.log(`\n${jobs} jobs, ${preemptions} preemptions, ${rollbacks} rollbacks`);
  console.log(`${total} faults in ${Math.round(seconds)} s`);
  for (const [kind, times] of faults) console.log(`${String(times).padStart(6)}  ${kind}`);
  for (const [check, found] of Object.entries(violations)) {
    console.log(found.length === 0 ? `ok      ${check}` : `FAILED  ${check}: ${found.length}`);
    for (const violation of found.slice(0, VIOLATIONS_SHOWN)) console.log(`          ${violation}`);
  }
}

const goal = new Command('npm run chaos --')
  .description('Run a service of real processes under faults, and check that nothing is lost.')
  .option('--seed <text>', 'fixes the faults and the jobs', String(randomInt(1e9)))
  .option('--preemptions <n>', 'go on for at least this many preemptions', count, 1000)
  .option('--faults <n>', 'and at least this many faults', count, 100)
  .parse()
  .opts<Goal>();

const limitMs =
  LIMIT_MS.base +
  Math.max(goal.faults * LIMIT_MS.perFault, goal.preemptions * LIMIT_MS.perPreemption);
const rig = new Rig(CHAOS_RIG);

function log(line: string): void {
  console.log(line);
  appendFileSync(path.join(rig.folder, 'faults.log'), `${Date.now()} ${line}\n`);
}

async function run(): Promise<boolean> {
  log(`seed ${goal.seed}, logs in ${rig.folder}`);
  await rig.start();
  const summary = await runChaos(rig, goal, AbortSignal.timeout(limitMs), log);
  print(summary, process.uptime());
  return Object.values(summary.violations).every((found) => found.length === 0);
}

async function interruption(): Promise<never> {
  const overdue = AbortSignal.timeout(limitMs + GRACE_MS);
  await Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM'), once(overdue, 'abort')]);
  throw new Error(overdue.aborted ? 'the run took too long' : 'the run was interrupted');
}

const passed = await Promise.race([run(), interruption()]).catch((error: unknown) => {
  console.log(`FAILED  ${[messageOf(error), ...rig.crashes()].join('; ')}`);
  return false;
});
await rig.stop({ keepLogs: !passed });
if (!passed) console.log(`Seed ${goal.seed} failed. Its logs and traces are in ${rig.folder}`);
process.exit(passed ? 0 : 1);
