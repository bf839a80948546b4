import type { DeviceDescription } from '#bitstream/devices';
import type { ConfigPort, SlotRegisters } from '#board';
import type { ErrorCode } from '#errors';
import type { Settings } from '../options.js';

export type WorkerSettings = Omit<Settings, 'device'> & { description: DeviceDescription };

export type Call =
  | { slot?: undefined; method: keyof ConfigPort; args: unknown[] }
  | { slot: string; method: keyof SlotRegisters; args: unknown[] };

export type Request = Call & { id: number };

export interface Reply {
  id: number;
  value?: unknown;
  error?: { code: ErrorCode; message: string };
}

/** The reply with this id, to no request, says that the worker is ready. */
export const READY_ID = 0;
