import { commands } from './commands/index.js';
import { createProgram, runProgram } from './program.js';

const program = createProgram('hotseat').description(
  'Share FPGAs as an operating system shares CPUs.',
);
for (const register of commands) register(program);
await runProgram(program);
