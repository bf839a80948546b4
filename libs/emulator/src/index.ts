/**
 * A software FPGA behind the two board interfaces: a strict configuration engine, and the shell's
 * registers. The virtual part runs the circuit in its frames; a vendor's part runs a stand-in on
 * the real state cells. It shares only device tables with the code that it checks.
 */
export { createEmulator } from './create.js';
export type { Emulator } from './emulator.js';
export type { EmulatorOptions } from './options.js';
export { attachEmulator } from './remote/attach.js';
export { startEmulator } from './remote/thread.js';
export type { EmulatorSwitches } from './switches.js';
export { modelShell } from './models/shell.js';
export { modelController } from './models/controller.js';
export { serveJtag, type JtagOptions, type JtagServer } from './jtag/serve.js';
export { modelStockParts } from './models/stock.js';
export { modelDevcfg } from './models/devcfg.js';
export { modelFpgaManager } from './models/fpga-manager.js';
export { modelHwicap } from './models/hwicap.js';
export { Virtex2Chip } from './virtex2/chip.js';
export { OrcaChain } from './orca/chain.js';
export { OrcaEmulator } from './orca/device.js';
export type { OrcaSettings } from './orca/settings.js';
