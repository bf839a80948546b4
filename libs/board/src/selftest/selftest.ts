import { setTimeout as sleep } from 'node:timers/promises';
import { SERIES7 } from '#bitstream';
import { ASSUMED_SILICON, type BoardFile, type Build, chooseBuild, placeBuild } from '#design';
import type { PlacedBuild, Shell, Silicon } from '#design';
import { hasCode, HotseatError } from '#errors';
import type { Board } from '../interfaces.js';
import { judgeSilicon } from '../judge-silicon.js';
import { driveSlots, type SlotDriver } from '../slot-driver.js';
import { chooseBram } from './bram-facts.js';
import { settle, settleByReadback } from './experiments.js';
import type { Check, Fact, Finding } from './findings.js';
import { Instrument } from './instrument.js';
import { type CheckName, Notebook } from './notebook.js';
import { checkReadback, findFlush } from './port-facts.js';
import { Probe } from './probe.js';
import { checkGsr, findRestoreCommand } from './restore-facts.js';
import { checkRoundTrip } from './round-trip.js';

export interface SelftestOptions {
  board: Board;
  shell: Shell;
  /** Of rtl/selftest/hotseat_probe.v. */
  builds: readonly Build[];
  /** Go on although a slot's clock is running. */
  force?: boolean;
  /** The board file's, with which the save and restore are tried. */
  loads?: BoardFile['loads'];
  /** Called once, with the slots that are about to be overwritten. */
  onBegin?: (slots: string[]) => void;
  onStep?: (doing: string) => void;
}

export interface Selftest {
  /** Whether jobs can be saved and resumed here. */
  passed: boolean;
  /** Why not. Each is a clause that can follow "because". */
  reasons: string[];
  /** The slot under test, then its neighbour. */
  slots: string[];
  findings: Record<Fact, Finding>;
  checks: Record<CheckName, Check>;
  /** For the board file. A fact that is not settled is left out. */
  settings: { silicon: Partial<Silicon>; selftest: { passed: boolean; shell: string } };
}

/** No save can be trusted on a default for these. */
const ESSENTIAL: Fact[] = ['captureIsInverted', 'restoreCommandWorks'];
const IDLE_WATCH_MS = 30;

/** The slot under test, which has BRAM if any has, and a neighbour unless the board has one slot. */
function chooseSlots({ shell, builds }: SelftestOptions): PlacedBuild[] {
  const place = (slot: string): PlacedBuild =>
    placeBuild(chooseBuild(builds, { shell, slot }), shell, slot);
  const fitting = shell.slots.filter((slot) =>
    builds.some(({ home }) => home.signature === slot.signature),
  );
  const needed = Math.min(2, shell.slots.length);
  if (fitting.length < needed) {
    const others = shell.slots.filter((slot) => !fitting.includes(slot)).map(({ name }) => name);
    throw new HotseatError(
      'invalid-input',
      `the self-test needs the probe in ${needed === 1 ? 'a slot' : 'two slots'}, and the design fits ${fitting.at(0)?.name ?? 'none'}. Add a build for ${others.join(' or ')}.`,
    );
  }
  const placed = fitting.map(({ name }) => place(name));
  const subject = placed.find(chooseBram) ?? placed[0];
  return [subject, ...placed.filter((each) => each !== subject)].slice(0, needed);
}

async function requireIdle({ board, shell }: SelftestOptions): Promise<void> {
  const counts = (): Promise<number[]> =>
    Promise.all(shell.slots.map(({ name }) => board.slot(name).cycles()));
  const before = await counts();
  await sleep(IDLE_WATCH_MS);
  const running = (await counts()).findIndex((cycles, at) => cycles !== before[at]);
  if (running < 0) return;
  throw new HotseatError(
    'refused',
    `slot ${shell.slots[running].name} is running, so an agent may hold this board. Drain the board and stop its agent, or pass --force.`,
  );
}

function judge(notebook: Notebook): { silicon: Silicon; reasons: string[] } {
  const silicon = { ...ASSUMED_SILICON, ...notebook.silicon };
  const open = ESSENTIAL.filter((fact) => notebook.findings[fact].value === null);
  const { reasons } = judgeSilicon(silicon, { gsr: notebook.checks.gsr.passed === true });
  return { silicon, reasons: [...reasons, ...open.map((fact) => `${fact} is not settled`)] };
}

/** Gives the reasons, other than faults and failed checks, for which the board cannot save. */
async function investigate(
  { board, shell, loads }: SelftestOptions,
  notebook: Notebook,
  [probe, neighbour]: [Probe, Probe?],
): Promise<string[]> {
  await settle(notebook, 'restoreCommandWorks', () => findRestoreCommand(probe));
  if (!board.capabilities.readback) {
    notebook.skipRest('the driver cannot read frames');
    const whole = { gsr: board.pulseGsr !== undefined, loadWhole: true };
    const { reasons } = judgeSilicon({ ...ASSUMED_SILICON, ...notebook.silicon }, whole);
    return ['its driver cannot read frames back', ...reasons];
  }
  const instrument = new Instrument(board.port, probe.build, neighbour?.build.slot.mask);
  await notebook.attempt('reading a frame', ['readback'], async () =>
    notebook.check('readback', await checkReadback(instrument)),
  );
  if (!notebook.checks.readback.passed) {
    notebook.skipRest('frames do not read back');
    return [];
  }
  const { pulseGsr } = board;
  if (pulseGsr) {
    await notebook.attempt('pulsing GSR', ['gsr'], async () =>
      notebook.check('gsr', await checkGsr(instrument, pulseGsr.bind(board), probe, neighbour)),
    );
  } else notebook.skip(['gsr'], 'the board has no GSR hook');
  await settleByReadback(notebook, instrument, probe);

  const { silicon, reasons } = judge(notebook);
  const trip = ['saveAndRestore', 'neighbour'] as const;
  if (reasons.length > 0) notebook.skip(trip, reasons[0]);
  else {
    await notebook.attempt('saving and restoring', trip, async () => {
      const drivers = driveSlots(board, shell, { silicon, traffic: loads });
      const driverOf = ({ name }: Probe): SlotDriver => drivers.get(name) as SlotDriver;
      const again = (each: Probe): Probe => new Probe(driverOf(each), each.build);
      const checks = await checkRoundTrip(
        driverOf(probe),
        again(probe),
        neighbour && again(neighbour),
      );
      for (const name of trip) notebook.check(name, checks[name]);
    });
  }
  await settle(notebook, 'readbackNeedsFlush', () => findFlush(instrument));
  return reasons;
}

/**
 * Loads the probe in two slots, settles the facts about the board's silicon by experiment, tries a
 * preemption with what it found, and clears both slots.
 */
export async function selftestBoard(options: SelftestOptions): Promise<Selftest> {
  const { board, shell } = options;
  const { name: part, family } = shell.device;
  if (family !== SERIES7) {
    throw new HotseatError(
      'unsupported',
      `the self-test's experiments are for 7-series parts, and ${part} is ${family.name}. Try a job that you can check, with allowUntestedSaves set in the board file.`,
    );
  }
  const placed = chooseSlots(options);
  const slots = placed.map(({ slot }) => slot.name);
  if (!options.force) await requireIdle(options);
  options.onBegin?.(slots);
  // Arming the watchdog would otherwise let the jobs of a fenced agent run on.
  for (const { name } of shell.slots) await board.slot(name).stop();

  const notebook = new Notebook(board, options.onStep);
  // These send every frame, since the experiments write behind their backs, and never pulse GSR.
  const all = driveSlots(board, shell, {
    silicon: { ...ASSUMED_SILICON, restoreCommandWorks: true },
    traffic: { copies: false, differences: false },
  });
  const drivers = slots.map((name) => all.get(name) as SlotDriver);
  const [probe, ...others] = placed.map((build, at) => new Probe(drivers[at], build));
  const clear = async (): Promise<void> => {
    for (const driver of drivers) {
      await notebook.attempt('clearing the slots', [], () => driver.clear());
    }
  };
  let unfit: string[];
  try {
    await notebook.begin('loading the probe');
    for (const each of [probe, ...others]) await each.load();
    unfit = await investigate(options, notebook, [probe, others.at(0)]);
  } catch (error) {
    // The first failure is the one to report.
    if (!hasCode(error, 'unavailable')) await clear().catch(() => undefined);
    throw error;
  }
  await clear();

  const { findings, checks, silicon } = notebook;
  const needsGsr = silicon.restoreCommandWorks === false;
  const failed = Object.entries(checks)
    .filter(([name, check]) => check.passed === false && (name !== 'gsr' || needsGsr))
    .map(([name, { evidence }]) => `the check ${name} failed: ${evidence}`);
  const reasons = [...notebook.faults, ...failed, ...unfit];
  const passed = reasons.length === 0;
  const settings = { silicon, selftest: { passed, shell: shell.digest } };
  return { passed, reasons, slots, findings, checks, settings };
}
