import { Injectable } from '@nestjs/common';
import { decodeShell } from '#design';
import { HotseatError } from '#errors';
import { Database } from '../database/database.js';
import { isName } from '../database/names.js';
import { paged, type Page, type PageRequest } from '../database/pages.js';
import type { SlotState } from '../ledger/records.js';
import { type BoardSummary, summariseSlot } from './boards.service.js';

export type PresentState = Exclude<SlotState, 'removed'>;

interface Occupant {
  jobName?: string;
  tenant?: string;
}

type SlotView = Omit<BoardSummary['slots'][number], 'state'> &
  Occupant & { board: string; state: PresentState };

const BY_PLACE = {
  of: ({ board, name }: SlotView) => `${board}/${name}`,
  isValid: (key: string) => key.split('/').every(isName),
};

/** Slots with whoever is in them, and where they lie on the chip. */
@Injectable()
export class SlotsService {
  constructor(private readonly database: Database) {}

  list(
    request: PageRequest & { board: string; pool: string; state?: PresentState[] },
  ): Promise<Page<SlotView>> {
    return paged<SlotView>(request, BY_PLACE, async (take, after) => {
      const slots = await this.database.prisma.slot.findMany({
        where: {
          id: { gt: after },
          boardName: request.board || undefined,
          pool: request.pool || undefined,
          state: { not: 'removed', in: request.state },
        },
        orderBy: { id: 'asc' },
        take,
      });
      const occupants = await this.occupantsOf(slots);
      return slots.map((slot) => ({
        ...summariseSlot(slot),
        ...occupants.get(slot.jobId ?? ''),
        board: slot.boardName,
        state: slot.state as PresentState,
      }));
    });
  }

  async withOccupants(boards: BoardSummary[]) {
    const occupants = await this.occupantsOf(boards.flatMap(({ slots }) => slots));
    return boards.map((board) => ({
      ...board,
      slots: board.slots.map((slot): SlotView => ({
        ...slot,
        ...occupants.get(slot.jobId),
        board: board.name,
        state: slot.state as PresentState,
      })),
    }));
  }

  async floorplan(digest: string) {
    const row = await this.database.prisma.shell.findUnique({ where: { digest } });
    if (!row) {
      const message = `there is no shell ${JSON.stringify(digest)}. Use a board's shellDigest.`;
      throw new HotseatError('not-found', message);
    }
    const { device, slots } = decodeShell(row.bytes);
    return {
      digest,
      part: device.name,
      rows: device.rows.map(({ index, columns }) => ({ index, columns: [...columns] })),
      slots: slots.map(({ name, signature, region }) => ({
        ...{ name, signature },
        columns: [...region.columns],
      })),
    };
  }

  private async occupantsOf(slots: { jobId: string | null }[]): Promise<Map<string, Occupant>> {
    const rows = await this.database.query<Occupant & { id: string }>(
      `SELECT j.id, j.name AS "jobName", t.name AS tenant
       FROM jobs j JOIN tenants t ON t.id = j."tenantId" WHERE j.id = ANY($1)`,
      [slots.map(({ jobId }) => jobId).filter(Boolean)],
    );
    return new Map(rows.map(({ id, ...occupant }) => [id, occupant]));
  }
}
