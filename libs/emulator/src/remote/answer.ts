import { Device } from '#bitstream/devices';
import type { Board } from '#board';
import { HotseatError, messageOf } from '#errors';
import { createEmulator } from '../create.js';
import type { PortableSettings, Reply, Request } from './messages.js';

type Methods = Record<string, (...args: unknown[]) => Promise<unknown>>;

export function emulatorFrom({ description, ...settings }: PortableSettings): Board {
  return createEmulator({ ...settings, device: new Device(description) });
}

function targetOf(board: Board, request: Request): object | undefined {
  if (request.to === 'slot') return board.slot(request.slot);
  return request.to === 'board' ? board : board.port.die?.(request.die ?? 0);
}

export async function answer(board: Board, request: Request): Promise<Reply> {
  const { id, method, args } = request;
  try {
    return { id, value: await (targetOf(board, request) as Methods)[method](...args) };
  } catch (error) {
    const code = error instanceof HotseatError ? error.code : 'internal';
    return { id, error: { code, message: messageOf(error) } };
  }
}
