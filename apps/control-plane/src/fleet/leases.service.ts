import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HotseatError } from '#errors';
import type { wire } from '#protocol';
import { Database } from '../database/database.js';
import { Lookup } from '../database/lookup.js';
import { isName, storable } from '../database/names.js';
import { Leadership } from '../ledger/leadership.js';
import { Ledger } from '../ledger/ledger.js';
import { slotId } from '../ledger/records.js';
import { lose } from '../ledger/transitions.js';
import { Log } from '../runtime/log.js';
import { Loops } from '../runtime/loops.js';
import { Settings } from '../runtime/settings.js';
import { agrees, reasonOf, reconcileStatus, type SlotOutline } from './reconcile.js';

const REPORTS_PER_LEASE = 5;
/** For clocks that run at different rates, and the time that an agent takes to stop its own. */
const EXPIRY_MARGIN = 1.1;

const RENEW = `
  UPDATE boards SET "lastSeenAt" = now()
  FROM unnest($1::text[], $2::text[]) given (name, instance)
  WHERE boards.name = given.name AND "instanceId" = given.instance AND online
  RETURNING boards.name, "instanceId", (
    SELECT coalesce(json_agg(slot), '[]') FROM (
      SELECT name, state, "jobId", "loadEpoch", "portFault" FROM slots
      WHERE "boardName" = boards.name AND "instanceId" = given.instance AND state <> 'removed'
    ) slot
  ) AS slots`;
const REVIVE = `
  UPDATE boards SET "lastSeenAt" = now(), online = true WHERE name = $1 AND "instanceId" = $2`;
const EXPIRE = `
  UPDATE boards SET online = false
  WHERE online AND "lastSeenAt" < now() - $1 * interval '1 millisecond' RETURNING name`;

interface Renewal {
  name: string;
  instanceId: string;
}

/** Agents' reports, and what follows when they stop. No job moves while its board holds a lease. */
@Injectable()
export class LeasesService implements OnModuleInit {
  readonly reportIntervalMs: number;
  private readonly leaseMs: number;
  private readonly renewals = new Lookup<Renewal, Renewal & { slots: SlotOutline[] }>(
    ({ name, instanceId }) => `${name} ${instanceId}`,
    (asked) =>
      this.database.query(RENEW, [
        asked.map(({ name }) => name),
        asked.map(({ instanceId }) => instanceId),
      ]),
  );
  private listening = { since: 0, last: -Infinity };

  constructor(
    private readonly database: Database,
    private readonly ledger: Ledger,
    private readonly leadership: Leadership,
    private readonly loops: Loops,
    private readonly log: Log,
    settings: Settings,
  ) {
    this.leaseMs = Math.round(settings.values.HOTSEAT_LEASE_SECONDS * 1000);
    this.reportIntervalMs = Math.round(this.leaseMs / REPORTS_PER_LEASE);
  }

  onModuleInit(): void {
    this.loops.start('finding silent boards', this.reportIntervalMs / 2, () => this.expire());
  }

  async report(name: string, request: wire.ReportRequest): Promise<wire.ReportResponse> {
    const { instanceId, slots, leaving } = request;
    const portFault = reasonOf(request.portFault);
    const renewed = isName(instanceId) && (await this.renewals.find({ name, instanceId }));
    if (!renewed) await this.revive(name, instanceId);
    // Most reports hold no news, and are answered from the renewal alone.
    const known = new Map(
      renewed && !leaving ? renewed.slots.map((slot) => [slot.name, slot]) : [],
    );
    const fences: wire.ReportResponse_Fence[] = [];
    const news: wire.SlotStatus[] = [];
    for (const status of slots) {
      const slot = known.get(status.slot);
      if (slot?.portFault === portFault && agrees(slot, status))
        fences.push({ slot: slot.name, epoch: slot.loadEpoch });
      else news.push(status);
    }
    if (news.length > 0)
      fences.push(...(await this.reconcile(name, { instanceId, slots: news, leaving, portFault })));
    if (leaving) {
      // Without its instance, a report that was delayed cannot bring the board back.
      const data = { online: false, instanceId: '' };
      await this.database.prisma.board.updateMany({ where: { name, instanceId }, data });
    }
    // A slot without a fence belongs to a newer agent, whose jobs this one must not run beside.
    return { fences, leaseMs: leaving || fences.length < slots.length ? 0 : this.leaseMs };
  }

  private reconcile(name: string, { instanceId, slots, leaving, portFault }: wire.ReportRequest) {
    const idOf = ({ slot }: wire.SlotStatus): string => slotId(name, storable(slot));
    return this.ledger.change({ slots: slots.map(idOf) }, (draft) =>
      slots.flatMap((status) => {
        const slot = draft.slot(idOf(status));
        if (slot?.instanceId !== instanceId || slot.state === 'removed') return [];
        slot.portFault = portFault;
        reconcileStatus(draft, slot, status);
        if (leaving) lose(draft, slot, 'offline', `board ${name} was shut down`);
        return [{ slot: slot.name, epoch: slot.loadEpoch }];
      }),
    );
  }

  private async revive(name: string, instanceId: string): Promise<void> {
    const board = await this.database.prisma.board.findUnique({ where: { name } });
    if (!board?.instanceId) throw new HotseatError('not-found', `board ${name} is not registered.`);
    if (board.instanceId !== instanceId) {
      throw new HotseatError('fenced', `another agent has registered as board ${name}.`);
    }
    await this.giveUpOfflineSlots(name);
    await this.database.query(REVIVE, [name, instanceId]);
  }

  private async expire(): Promise<void> {
    // Agents could not report while this replica or Postgres was away, so they get a whole lease
    // to do so. Then jobs that are still there are adopted, and not rolled back.
    await this.database.query('SELECT 1');
    const now = performance.now();
    const unbroken = now - this.listening.last < this.leaseMs / 2;
    this.listening = { since: unbroken ? this.listening.since : now, last: now };
    const graceMs = this.leaseMs * EXPIRY_MARGIN;
    if (this.leadership.term === undefined || now - this.listening.since < graceMs) return;
    for (const { name } of await this.database.query<{ name: string }>(EXPIRE, [graceMs])) {
      this.log.warn({ board: name }, 'a board has lost its lease');
    }
    await this.giveUpOfflineSlots();
  }

  /** Each slot is given up only as it was seen while its board was offline. */
  private async giveUpOfflineSlots(name?: string): Promise<void> {
    for (;;) {
      const slots = await this.database.prisma.slot.findMany({
        where: { board: { name, online: false }, state: { notIn: ['offline', 'removed'] } },
        select: { id: true, version: true },
      });
      if (slots.length === 0) return;
      await this.ledger.change({ slots: slots.map(({ id }) => id) }, (draft) => {
        for (const { id, version } of slots) {
          const slot = draft.slot(id);
          if (slot?.version !== version) continue;
          lose(draft, slot, 'offline', `board ${slot.boardName} stopped reporting`);
        }
      });
    }
  }
}
