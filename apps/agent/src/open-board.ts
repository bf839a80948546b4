import type { Board } from '#board';
import type { BoardFile } from '#design';

/** Starts the driver that a board file names. Only that driver's code is loaded. */
export async function openBoard({ shell, driver }: BoardFile): Promise<Board> {
  const { startEmulator } = await import('#emulator');
  const { clockHz, switches } = driver;
  const slots = shell.slots.map(({ name, region }) => ({ name, region }));
  return startEmulator({ device: shell.device, slots, clockHz, switches });
}
