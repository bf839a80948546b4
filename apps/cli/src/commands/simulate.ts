import { type Command, InvalidArgumentError, Option } from 'commander';
import { HotseatError } from '#errors';
import type { PolicyReport, PortName, Scenario, TraceJob } from '#scheduler';
import type { DecimalMark } from '#trace';
import { readInput } from '../files.js';
import { type JsonOption, withProgress } from '../output.js';
import { columns, print } from '../service/printing.js';

const PORTS: PortName[] = ['pcap', 'icap', 'jtag', 'instant'];
const MAX_SLOTS = 10_000;
const MAX_FRAMES = 1_000_000;
const MAX_SECONDS = 1_000_000_000;
const STATE_FRAMES = 40;

interface Options extends JsonOption {
  slots: number;
  slotsPerBoard: number;
  port: PortName;
  slotFrames: number;
  stateFrames?: number;
  minRun: number;
  timeSlice: number;
  headroom: number;
  headroomPriority?: number;
  decimal?: DecimalMark;
}

const between = (least: number, most: number) => (text: string) => {
  const value = /^-?\d+$/.test(text) ? Number(text) : NaN;
  if (value >= least && value <= most) return value;
  throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
};

function seconds(text: string): number {
  if (/^\d*\.?\d{1,3}$/.test(text) && Number(text) <= MAX_SECONDS) return Number(text);
  throw new InvalidArgumentError(`Give seconds from 0 to ${MAX_SECONDS}, such as 30 or 0.125.`);
}

function headroomOf(options: Options, jobs: TraceJob[]): Scenario['headroom'] {
  const { headroom, slots, headroomPriority } = options;
  if (headroom >= slots) {
    throw new HotseatError(
      'invalid-input',
      `--headroom ${headroom} leaves no slot for other jobs. Give less than --slots ${slots}.`,
    );
  }
  if (headroom === 0) {
    if (headroomPriority === undefined) return null;
    throw new HotseatError('invalid-input', '--headroom-priority needs --headroom. Give both.');
  }
  const highest = jobs.reduce((most, job) => Math.max(most, job.priority), -Infinity);
  return { slots: headroom, priority: headroomPriority ?? highest };
}

const time = (value: number | undefined): string | null => value?.toFixed(3) ?? null;
const percent = (share: number): string => `${(share * 100).toFixed(1)}%`;

function tables(policies: Record<string, PolicyReport>): string[] {
  const reports = Object.entries(policies);
  const row = (label: string, cell: (report: PolicyReport) => string | number | null) => [
    label,
    ...reports.map(([, report]) => cell(report)),
  ];
  const totals = columns(
    ['policy', ...Object.keys(policies)],
    [
      row('completed', (report) => report.completed),
      row('preemptions', (report) => report.preemptions),
      row('lost work (s)', (report) => time(report.lostWorkSeconds)),
      row('switching (s)', (report) => time(report.switchSeconds)),
      row('makespan (s)', (report) => time(report.makespanSeconds)),
      row('utilisation', (report) => percent(report.utilisation)),
      row('fairness', (report) => report.fairness.toFixed(3)),
    ],
  );
  const waits = columns(
    ['priority', 'policy', 'jobs', 'wait p50', 'p95', 'p99', 'max', 'delay p50', 'p95'],
    reports
      .flatMap(([policy, report]) => report.byPriority.map((group) => ({ policy, ...group })))
      .sort((a, b) => b.priority - a.priority)
      .map(({ priority, policy, completed, waitSeconds: wait, delaySeconds: delay }) => [
        ...[priority, policy, completed],
        ...[wait?.p50, wait?.p95, wait?.p99, wait?.max, delay?.p50, delay?.p95].map(time),
      ]),
  );
  const legend =
    'Wait: seconds until a job first runs. Delay: all its seconds beyond its duration.\n' +
    "Fairness: Jain's index, across tenants, of durations over time from submission to end.";
  return [totals, waits, legend];
}

async function run(path: string, options: Options): Promise<void> {
  const { simulate, switchCosts } = await import('#scheduler');
  const { MAX_TRACE_BYTES, readTrace } = await import('#trace');

  const { slots, slotsPerBoard, port, slotFrames } = options;
  const { stateFrames = Math.min(STATE_FRAMES, slotFrames) } = options;
  if (stateFrames > slotFrames) {
    throw new HotseatError(
      'invalid-input',
      `--state-frames ${stateFrames} is more than the slot's ${slotFrames}. Raise --slot-frames.`,
    );
  }
  const bytes = await readInput(path, MAX_TRACE_BYTES);
  const { jobs, warnings } = readTrace(bytes, path, options.decimal);
  const costs = switchCosts(port, slotFrames, stateFrames);
  const rules = {
    slots,
    slotsPerBoard,
    minRunSeconds: options.minRun,
    timeSliceSeconds: options.timeSlice || null,
    headroom: headroomOf(options, jobs),
  };
  const policies = await withProgress((update) =>
    Promise.resolve(simulate(jobs, { ...rules, costs }, (name) => update(`Replaying: ${name}`))),
  );

  const settings = { ...rules, port, slotFrames, stateFrames, costSeconds: costs };
  const ms = (cost: number): string => `${(cost * 1000).toFixed(2)} ms`;
  print(options, { modelled: true, jobs: jobs.length, settings, policies }, () =>
    [
      `Modelled, not measured. Jobs: ${jobs.length}. ` +
        `Tenants: ${policies.save.byTenant.length}. Slots: ${slots}. ` +
        `Port: ${port} (load ${ms(costs.load)}, save ${ms(costs.save)}, clear ${ms(costs.clear)}).`,
      ...tables(policies),
    ].join('\n\n'),
  );
  for (const warning of warnings) console.error(`hotseat: ${warning}`);
}

export function register(program: Command): void {
  program
    .command('simulate')
    .description('Replay a trace of jobs through the planner, with and without preemption.')
    .argument('<trace>', 'CSV: submit, duration (both in seconds), priority[, tenant][, design]')
    .requiredOption('--slots <n>', 'slots in the fleet', between(1, MAX_SLOTS))
    .option('--slots-per-board <n>', 'slots that share one port', between(1, MAX_SLOTS), 4)
    .addOption(new Option('--port <name>', 'configuration port').choices(PORTS).default('pcap'))
    .option('--slot-frames <n>', 'frames in a slot', between(1, MAX_FRAMES), 400)
    .option(
      '--state-frames <n>',
      `frames that a save reads (default: ${STATE_FRAMES})`,
      between(0, MAX_FRAMES),
    )
    .option('--min-run <seconds>', 'no job is preempted sooner after it starts', seconds, 1)
    .option('--time-slice <seconds>', 'equals take turns this long; 0 for never', seconds, 0)
    .option('--headroom <n>', 'slots to keep free for urgent jobs', between(0, MAX_SLOTS), 0)
    .option(
      '--headroom-priority <p>',
      "the lowest priority that is urgent (default: the trace's highest)",
      between(-(2 ** 31), 2 ** 31),
    )
    .addOption(
      new Option('--decimal <mark>', 'for a trace that leaves it open').choices(['point', 'comma']),
    )
    .option('--json', 'print {policies: {save|restart|none: {completed, lostWorkSeconds, ...}}}')
    .addHelpText('after', '\nExample:\n  hotseat simulate examples/traces/synthetic.csv --slots 4')
    .action(run);
}
