import { loadAddedDevices } from './added-devices.js';
import { registerCommands } from './commands/index.js';
import { createProgram, runProgram } from './program.js';

const program = createProgram('hotseat')
  .description('Share FPGAs as an operating system shares CPUs.')
  .option('--context <name>', 'use this saved context, not the current one')
  .on('option:context', (name: string) => (process.env.HOTSEAT_CONTEXT = name))
  .hook('preAction', loadAddedDevices);
await registerCommands(program, process.argv.at(2));
await runProgram(program);
