import { Worker } from 'node:worker_threads';
import type { Board, SlotRegisters } from '#board';
import { installedPath } from '#installation';
import { CAPABILITIES } from '../emulator.js';
import { noSuchSlot, resolveOptions, type EmulatorOptions } from '../options.js';
import type { WorkerSettings } from './messages.js';
import { WorkerLink } from './worker-link.js';

function remoteSlot(link: WorkerLink, slot: string): SlotRegisters {
  const remote =
    <T>(method: keyof SlotRegisters) =>
    (...args: unknown[]) =>
      link.call<T>({ slot, method, args });
  return {
    drain: remote('drain'),
    setDecoupled: remote('setDecoupled'),
    reset: remote('reset'),
    start: remote('start'),
    stop: remote('stop'),
    step: remote('step'),
    cycles: remote('cycles'),
    setCycles: remote('setCycles'),
    read: remote('read'),
    write: remote('write'),
  };
}

/** An emulated board in a thread of its own, with its shell loaded and its slots blank. */
export async function startEmulator(options: EmulatorOptions): Promise<Board> {
  const { device, ...settings } = resolveOptions(options);
  const workerData: WorkerSettings = { ...settings, description: device.description };
  // Some of the process's own flags, such as --input-type, would keep a worker from starting.
  const script = installedPath('dist/libs/emulator/src/thread/worker.js');
  const link = new WorkerLink(new Worker(script, { workerData, execArgv: [] }));
  await link.ready;
  return {
    capabilities: CAPABILITIES,
    port: {
      write: (words) => link.call({ method: 'write', args: [words] }),
      read: (count) => link.call({ method: 'read', args: [count] }),
    },
    slot(name) {
      if (settings.slots.some((slot) => slot.name === name)) return remoteSlot(link, name);
      throw noSuchSlot(name, settings.slots);
    },
    close: () => link.close(),
  };
}
