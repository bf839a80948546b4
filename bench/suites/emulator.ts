// The hash chain on the emulator, against Icarus Verilog on the netlist that the emulator was given.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { readBitstream } from '#bitstream';
import { readPackage } from '#design';
import { createEmulator } from '#emulator';
import { shaChain } from '#examples';
import type { Step } from '#jobfile';
import { implement, synthesize } from '#netlist';
import { PRIMITIVE_MODELS, simulate } from '../icarus.js';
import type { Suite } from '../measurement.js';

const CYCLES_PER_LINK = 65;
const ICARUS_LINKS = 20;
const EMULATOR_LINKS = 40_000;

/** The example's steps, with its wait replaced by a run that is just long enough. */
const stepsFor = (count: number): Step[] =>
  shaChain
    .steps({ count })
    .map((step) => ('wait' in step ? { run: { cycles: count * CYCLES_PER_LINK + 2 } } : step));

function check(who: string, count: number, words: number[]): void {
  const expected = Object.values(shaChain.expected({ count }));
  if (words.slice(-expected.length).join() !== expected.join()) {
    throw new Error(`${who} did not compute the hash chain.`);
  }
}

function icarusRate(gates: string): number {
  const folder = mkdtempSync(path.join(os.tmpdir(), 'hotseat-bench-'));
  try {
    const file = path.join(folder, 'gates.v');
    writeFileSync(file, gates);
    const design = { top: shaChain.top, sources: [file, PRIMITIVE_MODELS] };
    const startUp = simulate({ ...design, steps: [] }).seconds;
    const { trace, seconds } = simulate({ ...design, steps: stepsFor(ICARUS_LINKS) });
    const words = trace.map(({ value }) => value);
    check('Icarus', ICARUS_LINKS, words);
    return trace[trace.length - 1].cycles / (seconds - startUp);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Loading, decoding and compiling the circuit count against the emulator. */
async function emulatorRate(bytes: Uint8Array): Promise<number> {
  const { shell, builds } = readPackage(bytes);
  const board = createEmulator({ device: shell.device, slots: shell.slots, clockHz: Infinity });
  const start = performance.now();
  await board.port.write(readBitstream(builds[0].bitstream, shaChain.name).words);
  const slot = board.slot(builds[0].slot);
  await slot.setDecoupled(false);
  await slot.reset();
  const words: number[] = [];
  for (const step of stepsFor(EMULATOR_LINKS)) {
    if ('write' in step) await slot.write(step.write.address, step.write.value);
    if ('run' in step) await slot.step(step.run.cycles);
    if ('read' in step) words.push(await slot.read(step.read.address));
  }
  const rate = (1000 * (await slot.cycles())) / (performance.now() - start);
  await board.close();
  check('The emulator', EMULATOR_LINKS, words);
  return rate;
}

export const run: Suite = async (report) => {
  if (spawnSync('iverilog', ['-V']).error) return 'Icarus Verilog is not installed';
  const sources = shaChain.sources.map((name) => ({ name, text: readFileSync(name, 'utf8') }));
  const { json, gates } = await synthesize({ sources, top: shaChain.top });
  report({
    name: 'SHA-256 hash chain on the emulator, unthrottled',
    unit: 'cycles/s',
    baseline: { name: 'Icarus Verilog on the same gate-level netlist', value: icarusRate(gates) },
    value: await emulatorRate(implement(json).bytes),
    target: { atLeast: 10 },
  });
  return undefined;
};
