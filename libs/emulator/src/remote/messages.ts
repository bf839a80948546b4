import type { DeviceDescription } from '#bitstream/devices';
import type { ConfigPort, SlotRegisters } from '#board';
import type { ErrorCode } from '#errors';
import type { Settings } from '../options.js';

export type PortableSettings = Omit<Settings, 'device'> & { description: DeviceDescription };

export function portable({ device, ...settings }: Settings): PortableSettings {
  return { ...settings, description: device.description };
}

export type Call = { args: unknown[] } & (
  | { to: 'board'; method: 'armWatchdog' | 'pulseGsr' | 'close' }
  | { to: 'port'; die?: number; method: keyof ConfigPort }
  | { to: 'slot'; slot: string; method: keyof SlotRegisters }
);

export type Request = Call & { id: number };

export interface Reply {
  id: number;
  value?: unknown;
  error?: { code: ErrorCode; message: string };
}

/** The reply with this id, to no request, says that the emulator is ready. */
export const READY_ID = 0;

/** What an emulator's own process is started with. */
export interface HostSettings {
  settings: PortableSettings;
  socketFile: string;
  pidFile: string;
  greeting: Greeting;
}

/** The value of that process's first reply to each client. */
export interface Greeting {
  /** Random, so it tells this board from any that is started in its place. */
  id: string;
  /** A digest of what it was started with. */
  fingerprint: string;
}
