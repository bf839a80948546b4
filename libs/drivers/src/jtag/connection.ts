import { hex32, type Device } from '#bitstream/devices';
import type { ConfigPort, RegisterBus } from '#board';
import type { HotseatError } from '#errors';
import { BRIDGE } from '#registers';
import { WORD_BITS } from './bits.js';
import { JtagBridge } from './bridge.js';
import type { Cable } from './cable.js';
import { JtagPort } from './port.js';
import { deadChain, enablingScan, instructionsOf, isPart, tapOf } from './taps.js';

/** The port and the bridge share one cable, and take turns between scans. */
export interface JtagConnection {
  readonly port: ConfigPort;
  /** The shell's registers. Opening does not touch them, so the port works without a shell. */
  readonly bridge: RegisterBus;
  /** Resolves if the server hangs up, falls silent or breaks its protocol. */
  readonly lost: Promise<HotseatError>;
  close(): Promise<void>;
}

export async function connect(
  cable: Cable,
  { device, timeoutMs }: { device: Device; timeoutMs: number },
): Promise<JtagConnection> {
  const instructions = instructionsOf(device);
  // Proves the chain's layout, and that the part is still there: OpenOCD's list may be days old.
  const [[idcode]] = await cable.run([
    { instruction: instructions.IDCODE, bits: WORD_BITS, capture: true },
  ]);
  if (!isPart({ idcode }, device)) {
    throw deadChain(
      `${device.name} (${hex32(tapOf(device).idcode)}) now answers IDCODE with ${hex32(idcode)}`,
    );
  }
  const enabling = enablingScan(device);
  if (enabling) {
    await cable.run([enabling]);
    await cable.reset();
  }
  return {
    port: new JtagPort(cable, device),
    bridge: new JtagBridge(cable, instructions.USER[BRIDGE.USER - 1], timeoutMs),
    lost: cable.lost,
    close: () => cable.close(),
  };
}
