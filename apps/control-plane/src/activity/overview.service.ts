import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { LIVE_STATES } from '../ledger/states.js';
import { type UserCaller, visibleTo } from '../tenants/caller.js';

const NO_JOBS = { queued: 0, starting: 0, running: 0, saving: 0, suspended: 0 };
const NO_SLOTS = {
  ...{ offline: 0, free: 0, loading: 0, running: 0 },
  ...{ checkpointing: 0, saving: 0, clearing: 0 },
};

const BOARDS = `
  SELECT count(*)::int AS total, count(*) FILTER (WHERE up)::int AS online,
    count(*) FILTER (WHERE NOT up)::int AS offline, count(*) FILTER (WHERE cordoned)::int AS cordoned
  FROM (
    SELECT b.online AND coalesce(bool_or(s.state <> 'offline'), false) AS up, bool_or(s.cordoned) AS cordoned
    FROM boards b LEFT JOIN slots s ON s."boardName" = b.name AND s.state <> 'removed' GROUP BY b.name
  ) each_board`;

type BoardCounts = Record<'total' | 'online' | 'offline' | 'cordoned', number>;

const tally = (groups: { state: string; _count: number }[]) =>
  Object.fromEntries(groups.map(({ state, _count }) => [state, _count]));

@Injectable()
export class OverviewService {
  constructor(private readonly database: Database) {}

  /** Ended jobs are left out, so the cost does not grow with those that are stored. */
  async counts(caller: UserCaller) {
    const { job, slot } = this.database.prisma;
    const where = { ...visibleTo(caller), state: { in: LIVE_STATES } };
    const jobGroups = await job.groupBy({ by: 'state', _count: true, where });
    const jobs = { ...NO_JOBS, ...tally(jobGroups) };
    if (caller.role === 'tenant') return { jobs, boards: null, slots: null };
    const [boards] = await this.database.query<BoardCounts>(BOARDS);
    const slotGroups = await slot.groupBy({ by: 'state', _count: true });
    return { jobs, boards, slots: { ...NO_SLOTS, ...tally(slotGroups) } };
  }
}
