import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import path from 'node:path';
import { defaultVirtualBoard } from '#design';
import { Link, LOOPBACK } from './link.js';
import { Subprocess } from './subprocess.js';
import { Tap } from './tap.js';
import { parseTrace, type TraceLine } from './trace.js';
import { until } from './until.js';

/** Slow, so that a job that lasts for seconds costs the emulator little. */
export const CLOCK_HZ = 20_000;

/** Below Linux's ephemeral range, so that no connection takes the port while its agent is dead. */
const AGENT_PORTS = [20_000, 32_000] as const;

export interface BoardOptions {
  name: string;
  slots: number;
  /** Puts the tap in the path of the agent's orders. */
  tapped?: boolean;
}

interface Surroundings {
  folder: string;
  token: string;
  controlPlane: () => number | undefined;
}

async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(...AGENT_PORTS);
    const probe = createServer().listen(port, LOOPBACK);
    try {
      await once(probe, 'listening');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') continue;
      throw error;
    }
    await once(probe.close(), 'close');
    return port;
  }
}

function textOf(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

/** Of /proc/net/unix: see proc(5). */
const INODE_FIELD = 6;

/** Named as in /proc/PID/fd. */
const socketsAt = (file: string): string[] =>
  textOf('/proc/net/unix')
    .split('\n')
    .filter((line) => line.endsWith(` ${file}`))
    .map((line) => `socket:[${line.split(/ +/)[INODE_FIELD]}]`);

/** What `look` gives, or nothing if what it looks at in /proc has just gone. */
function unlessGone(look: () => string[]): string[] {
  try {
    return look();
  } catch {
    return [];
  }
}

const openFilesOf = (pid: number): string[] =>
  unlessGone(() => readdirSync(`/proc/${pid}/fd`)).flatMap((fd) =>
    unlessGone(() => [readlinkSync(`/proc/${pid}/fd/${fd}`)]),
  );

/** An emulated board, its agent, and their links to and from the control plane. */
export class RigBoard {
  readonly name: string;
  /** How many slots the agent offers when it next starts. */
  slots: number;
  process?: Subprocess;
  tap!: Tap;
  orders!: Link;
  reports!: Link;
  private port = 0;

  private constructor(
    { name, slots }: BoardOptions,
    private readonly around: Surroundings,
  ) {
    this.name = name;
    this.slots = slots;
  }

  static async create(options: BoardOptions, around: Surroundings): Promise<RigBoard> {
    const board = new RigBoard(options, around);
    const agentPort = (): number | undefined => (board.process?.alive ? board.port : undefined);
    mkdirSync(board.file('state'), { recursive: true });
    board.port = await freePort();
    board.tap = await Tap.open(agentPort);
    board.orders = await Link.open(options.tapped ? () => board.tap.port : agentPort);
    board.reports = await Link.open(around.controlPlane);
    return board;
  }

  get slotNames(): string[] {
    return defaultVirtualBoard()
      .shell.slots.slice(0, this.slots)
      .map(({ name }) => name);
  }

  /** Returns once the agent has registered. */
  async start(): Promise<void> {
    const driver = { kind: 'emulator', clockHz: CLOCK_HZ };
    const description = { shell: 'default', slots: this.slotNames, driver };
    writeFileSync(this.file('board.yaml'), JSON.stringify(description));
    const args = [
      ...['agent', '--board', this.file('board.yaml'), '--state', this.file('state')],
      ...['--listen', `${LOOPBACK}:${this.port}`, '--advertise', this.orders.address],
    ];
    this.process = Subprocess.hotseat(args, this.file('agent.log'), {
      HOTSEAT_URL: this.reports.address,
      HOTSEAT_TOKEN: this.around.token,
      HOTSEAT_TRACE_CLOCKS: this.file('clocks.jsonl'),
    });
    await this.process.ready();
  }

  /** The board goes on without its agent. */
  async killAgent(): Promise<void> {
    await this.process?.kill();
  }

  /** Kills the agent and the board, which loses all that it held. */
  async powerOff(): Promise<void> {
    await this.killAgent();
    if (!(await this.killBoard())) throw new Error(`board ${this.name} had no process to kill`);
  }

  trace(): TraceLine[] {
    return parseTrace(this.name, textOf(this.file('clocks.jsonl')));
  }

  async close(): Promise<void> {
    await this.killAgent();
    await this.killBoard();
    for (const proxy of [this.orders, this.reports, this.tap]) proxy.close();
  }

  /** Returns whether there was one. */
  private async killBoard(): Promise<boolean> {
    const pid = Number.parseInt(textOf(this.file('state/board.pid')));
    const socket = this.file('state/board.sock');
    // Process ids are reused, so it must also hold the socket in our folder.
    const sockets = socketsAt(socket);
    if (!openFilesOf(pid).some((file) => sockets.includes(file))) return false;
    process.kill(pid, 'SIGKILL');
    return until(`board ${this.name} to end`, () => socketsAt(socket).length === 0);
  }

  private file(name: string): string {
    return path.join(this.around.folder, this.name, name);
  }
}
