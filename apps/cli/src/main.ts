import { loadAddedDevices } from './added-devices.js';
import { registerCommands } from './commands/index.js';
import { createProgram, runProgram } from './program.js';

const program = createProgram('hotseat').description(
  'Share FPGAs as an operating system shares CPUs.',
);
program.hook('preAction', loadAddedDevices);
await registerCommands(program, process.argv.at(2));
await runProgram(program);
