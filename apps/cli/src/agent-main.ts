// The command of the `hotseat-agent` package, which holds only what this file reaches.
import { loadAddedDevices } from './added-devices.js';
import { defineAgent } from './commands/agent.js';
import { createProgram, runProgram } from './program.js';

const program = createProgram('hotseat-agent').hook('preAction', loadAddedDevices);
defineAgent(program, program.name());
await runProgram(program);
