// The reconfiguration controller's Verilog under Icarus, as the registers and buffer of a driver.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { findDevice, Register, StreamWriter } from '#bitstream';
import type { DmaBuffer, RegisterBus } from '#board';
import { installedPath } from '#installation';
import { ControllerRegister } from '#registers';

/** The size of the partial bitstreams in Kerling's measurements. */
export const THESIS_STREAM_BYTES = 227_336;
const BASE = 0x1fff_f000;
const BUFFER_BYTES = 2 ** 20;
/** How far a busy controller gets between two of a driver's polls. */
const POLL_CYCLES = 2000;

export interface SimulatedController {
  registers: RegisterBus;
  buffer: DmaBuffer;
  /** Runs a verb of `rtl/test/controller_bench.v`. Rejects once the master has broken a rule. */
  ask(verb: string, a?: number, b?: number): Promise<number>;
  /** What was on ICAP's input pins in each write since the last call. */
  takePins(): number[];
  close(): Promise<void>;
}

/** A well-formed stream of `bytes` bytes, whose payload is pseudo-random. */
export function streamOf(bytes: number, seed = 1): Uint32Array {
  const build = (count: number): Uint32Array => {
    let state = seed;
    const payload = Array.from({ length: count }, () => (state = (state * 69069 + 1) % 2 ** 32));
    const writer = new StreamWriter(findDevice('xc7z020')).sync();
    return writer
      .write(Register.FDRI, ...payload)
      .crc()
      .desync()
      .finish();
  };
  // Measured around a payload of about this size, since a long one takes a second header word.
  const framing = build(bytes / 4).length - bytes / 4;
  return build(bytes / 4 - framing);
}

function compile(program: string, memoryFile: string): void {
  const within = (folder: string, prefix: string): string[] =>
    readdirSync(installedPath(folder))
      .filter((file) => file.startsWith(prefix) && file.endsWith('.v'))
      .map((file) => path.join(installedPath(folder), file));
  execFileSync('iverilog', [
    ...['-g2005', '-I', installedPath('rtl/include'), '-s', 'controller_bench', '-o', program],
    `-Pcontroller_bench.BASE=${BASE}`,
    `-Pcontroller_bench.MEMORY_FILE="${memoryFile}"`,
    ...within('rtl/controller', 'hotseat_'),
    ...within('rtl/test', 'controller_'),
  ]);
}

export function simulateController(): SimulatedController {
  const folder = mkdtempSync(path.join(os.tmpdir(), 'hotseat-controller-'));
  const [program, memoryFile] = ['program', 'memory.hex'].map((name) => path.join(folder, name));
  compile(program, memoryFile);
  const child = spawn('vvp', ['-n', program], { stdio: ['pipe', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  const waiting: ((answer: number) => void)[] = [];
  const complaints = new Set<string>();
  const pins: number[] = [];
  let polls = 0;
  createInterface(child.stdout).on('line', (line) => {
    if (line.startsWith('word ')) pins.push(Number(`0x${line.slice(5)}`));
    else if (line.startsWith('= ')) waiting.shift()?.(Number(line.slice(2)));
    else complaints.add(line);
  });

  async function ask(verb: string, a = 0, b = 0): Promise<number> {
    child.stdin.write(`${verb} ${a} ${b}\n`);
    const answer = await Promise.race([new Promise<number>((done) => waiting.push(done)), closed]);
    if (typeof answer !== 'number' || Number.isNaN(answer)) complaints.add(`${verb} gave no value`);
    else if (complaints.size === 0) return answer;
    throw new Error([...complaints].join('; '));
  }

  return {
    ask,
    takePins: () => pins.splice(0),
    registers: {
      async read(offset) {
        if (offset === ControllerRegister.STATUS && polls++ > 0) await ask('settle', POLL_CYCLES);
        return ask('read', offset);
      },
      async write(offset, value) {
        polls = 0;
        await ask('write', offset, value);
      },
    },
    buffer: {
      physicalAddress: BASE,
      bytes: BUFFER_BYTES,
      async write(offset, words) {
        writeFileSync(memoryFile, Array.from(words, (word) => word.toString(16)).join('\n'));
        await ask('fill', offset / 4, offset / 4 + words.length - 1);
      },
      read: () => Promise.reject(new Error('the controller never writes to memory')),
    },
    async close() {
      child.stdin.end();
      await closed;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
