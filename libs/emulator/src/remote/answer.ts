import { Device } from '#bitstream/devices';
import type { Board } from '#board';
import { HotseatError, messageOf } from '#errors';
import { createEmulator } from '../create.js';
import type { PortableSettings, Reply, Request } from './messages.js';

type Methods = Record<string, (...args: unknown[]) => Promise<unknown>>;

export function emulatorFrom({ description, ...settings }: PortableSettings): Board {
  return createEmulator({ ...settings, device: new Device(description) });
}

export async function answer(board: Board, request: Request): Promise<Reply> {
  const { id, method, args } = request;
  try {
    const target: object =
      request.to === 'slot' ? board.slot(request.slot) : { board, port: board.port }[request.to];
    return { id, value: await (target as Methods)[method](...args) };
  } catch (error) {
    const code = error instanceof HotseatError ? error.code : 'internal';
    return { id, error: { code, message: messageOf(error) } };
  }
}
