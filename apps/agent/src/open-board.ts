import type { Board } from '#board';
import type { BoardFile } from '#design';

export interface OpenBoard {
  board: Board;
  /** Set if the board outlives the agent. It changes whenever the slots have lost what they held. */
  id?: string;
  /** Lets go of the board, and leaves what can outlive the agent as it is. */
  detach: () => Promise<void> | void;
}

/** Starts the driver that a board file names. Only that driver's code is loaded. */
export async function openBoard(
  { shell, driver }: BoardFile,
  { folder, traceFile }: { folder?: string; traceFile?: string },
): Promise<OpenBoard> {
  const { attachEmulator, startEmulator } = await import('#emulator');
  const { clockHz, switches } = driver;
  const slots = shell.slots.map(({ name, region }) => ({ name, region }));
  const options = { device: shell.device, slots, clockHz, switches, traceFile };
  if (folder === undefined) {
    const board = await startEmulator(options);
    return { board, detach: () => board.close() };
  }
  // JSON would take an unlimited clock for a missing one.
  return attachEmulator(options, { folder, key: `${shell.digest} ${clockHz}` });
}

/** Undoes whatever an earlier agent left going: every clock, and a transfer at the port. */
export async function quiesce(board: Board, { shell }: BoardFile): Promise<void> {
  await board.armWatchdog(0);
  for (const { name } of shell.slots) await board.slot(name).stop();
  await board.port.abort();
}
