import type { Command } from 'commander';

type Load = () => Promise<{ register: (program: Command) => void }>;

/** In the order of `--help`. Each loads its heavy libraries only when it runs. */
const COMMANDS: Record<string, Load> = {
  demo: () => import('./demo.js'),
  dev: () => import('./dev.js'),
  serve: () => import('./serve.js'),
  migrate: () => import('./migrate.js'),
  agent: () => import('./agent.js'),
  certs: () => import('./certs.js'),
  tenant: () => import('./tenant.js'),
  token: () => import('./token.js'),
  class: () => import('./class.js'),
  usage: () => import('./usage.js'),
  audit: () => import('./audit.js'),
  context: () => import('./context.js'),
  whoami: () => import('./whoami.js'),
  board: () => import('./board.js'),
  slot: () => import('./slot.js'),
  pool: () => import('./pool.js'),
  build: () => import('./build.js'),
  instrument: () => import('./instrument.js'),
  design: () => import('./design.js'),
  job: () => import('./job.js'),
  snapshot: () => import('./snapshot.js'),
  verify: () => import('./verify.js'),
  simulate: () => import('./simulate.js'),
  emulate: () => import('./emulate.js'),
  bitstream: () => import('./bitstream.js'),
  state: () => import('./state.js'),
  device: () => import('./device.js'),
  virtex2: () => import('./virtex2.js'),
  orca: () => import('./orca.js'),
  doctor: () => import('./doctor.js'),
  completion: () => import('./completion.js'),
};

/** Adds the command that `word` names, or else all: help, suggestions and completion need them. */
export async function registerCommands(program: Command, word = ''): Promise<void> {
  const loads = Object.hasOwn(COMMANDS, word) ? [COMMANDS[word]] : Object.values(COMMANDS);
  for (const { register } of await Promise.all(loads.map((load) => load()))) register(program);
}
