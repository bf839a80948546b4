import { assembleEmulator, type Emulator } from './emulator.js';
import { decodeCircuit } from './fabric/index.js';
import { resolveOptions, type EmulatorOptions } from './options.js';
import { decodeStandIn } from './stand-in/stand-in.js';

/** An emulated board in the caller's thread, with its shell loaded and its slots blank. */
export function createEmulator(options: EmulatorOptions): Emulator {
  const settings = resolveOptions(options);
  return assembleEmulator(settings, settings.device.virtual ? decodeCircuit : decodeStandIn);
}
