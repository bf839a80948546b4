import { findDevice, withoutRevision, type Device } from '#bitstream/devices';
import type { RegisterBus } from '#board';
import { HotseatError, messageOf } from '#errors';
import type { Emulator } from '../emulator.js';
import { modelShell } from '../models/shell.js';
import { bitbangProtocol } from './bitbang.js';
import { Bridge } from './bridge.js';
import { CableServer } from './cable-server.js';
import type { Cable } from './cable.js';
import { Chain } from './chain.js';
import type { FaultListener } from './config-registers.js';
import { LogicTap } from './logic-tap.js';
import { chainOf, logicTapFacts } from './parts.js';
import { DEFAULT_XVC_BYTES, xvcProtocol } from './xvc.js';

const REVISION_SHIFT = 28;

export interface JtagOptions {
  readonly device: Device | string;
  /** The slots, or their names, by their index in the shell. */
  readonly slots: readonly (string | { readonly name: string })[];
  /** Ports on 127.0.0.1. 0 picks a free one, and a protocol without one is not served. */
  readonly xvcPort?: number;
  readonly bitbangPort?: number;
  /** The size that `getinfo:` gives, which bounds a shift's TMS and TDI bytes together. */
  readonly xvcBytes?: number;
  /** Bits 31:28 of the IDCODE that the TAP gives. */
  readonly revision?: number;
  /** What the bridge reaches in place of the model of our shell. Called once a configuration. */
  readonly openShell?: () => RegisterBus;
  /** Told of misuse that a device would answer with silence, and of clients that were dropped. */
  readonly onFault?: (message: string) => void;
}

export interface JtagServer {
  readonly xvcPort?: number;
  readonly bitbangPort?: number;
  /** Drops the client and stops listening. The emulator stays open. */
  close(): Promise<void>;
}

function attachCable(emulator: Emulator, options: JtagOptions, onFault: FaultListener): Cable {
  const device = typeof options.device === 'string' ? findDevice(options.device) : options.device;
  const names = options.slots.map((slot) => (typeof slot === 'string' ? slot : slot.name));
  const slots = names.map((name) => emulator.slot(name));
  const { revision = 0, openShell = () => modelShell(emulator, names) } = options;
  const tap: LogicTap = new LogicTap({
    facts: logicTapFacts(device),
    idcode:
      withoutRevision(device.description.jtagIdcode ?? device.idcode) |
      (revision << REVISION_SHIFT),
    logic: emulator.logic,
    onFault,
    openBridge: () => new Bridge(openShell(), () => chain.clocks),
    resetShell() {
      // In this thread each of these acts before it returns, and so before the next frame arrives.
      const calls = slots.flatMap((slot) => [
        slot.stop(),
        slot.setDecoupled(false),
        slot.setDecoupled(true),
        slot.setCycles(0),
      ]);
      Promise.all([...calls, emulator.armWatchdog(Infinity)]).catch(onFault);
    },
  });
  const chain = new Chain(chainOf(device, tap));
  return { chain, settle: () => tap.settle() };
}

/** Serves the JTAG chain of an emulator in this thread, over XVC and OpenOCD's remote_bitbang. */
export async function serveJtag(emulator: Emulator, options: JtagOptions): Promise<JtagServer> {
  const { xvcPort, bitbangPort, xvcBytes = DEFAULT_XVC_BYTES } = options;
  if (xvcPort === undefined && bitbangPort === undefined) {
    throw new HotseatError('invalid-input', 'there is nothing to serve. Give at least one port.');
  }
  const onFault: FaultListener = (fault) => options.onFault?.(messageOf(fault));
  const server = new CableServer(attachCable(emulator, options, onFault), onFault);
  try {
    return {
      xvcPort:
        xvcPort === undefined ? undefined : await server.listen(xvcPort, xvcProtocol(xvcBytes)),
      bitbangPort:
        bitbangPort === undefined ? undefined : await server.listen(bitbangPort, bitbangProtocol),
      close: () => server.close(),
    };
  } catch (error) {
    await server.close();
    throw error;
  }
}
