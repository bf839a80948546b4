import type { Board, Slot } from '#sdk';
import { columns, details, timeText } from './printing.js';

function statusOf({ online, cordoned, drainBy, slots }: Board): string {
  if (!online) return 'offline';
  if (drainBy) return slots.some(({ jobId }) => jobId) ? 'draining' : 'drained';
  return cordoned ? 'cordoned' : 'ready';
}

export function slotStateOf({ online }: Board, { state, quarantinedUntil }: Slot): string {
  if (!online) return 'offline';
  return state === 'free' && quarantinedUntil ? 'quarantined' : state;
}

export const boardsText = (boards: Board[]): string =>
  columns(
    ['board', 'part', 'slot', 'state', 'job', 'pool', 'status'],
    boards.flatMap((board) =>
      board.slots.map((slot) => [
        ...[board.name, board.part, slot.name, slotStateOf(board, slot), slot.jobId],
        ...[board.pool, statusOf(board)],
      ]),
    ),
  );

export const boardText = (board: Board): string =>
  [
    details({
      name: board.name,
      status: statusOf(board),
      'drain deadline': timeText(board.drainBy),
      pool: board.pool,
      part: board.part,
      shell: board.shellDigest,
      readback: board.readback ? 'yes' : 'no',
      'last seen': timeText(board.lastSeenAt),
    }),
    columns(
      ['slot', 'state', 'job', 'reserved for', 'quarantined until', 'last error'],
      board.slots.map((slot) => [
        ...[slot.name, slotStateOf(board, slot), slot.jobId, slot.reservedFor],
        ...[timeText(slot.quarantinedUntil), slot.lastError],
      ]),
    ),
  ].join('\n\n');
