import { Injectable, type OnModuleInit } from '@nestjs/common';
import { decodeShell } from '#design';
import { HotseatError } from '#errors';
import type { wire } from '#protocol';
import { BlobsService } from '../blobs/blobs.service.js';
import { Database } from '../database/database.js';
import { BY_NAME, storable } from '../database/names.js';
import { paged, type PageRequest } from '../database/pages.js';
import { Ledger } from '../ledger/ledger.js';
import { slotId } from '../ledger/records.js';
import { lose } from '../ledger/transitions.js';
import { Log } from '../runtime/log.js';
import { Loops } from '../runtime/loops.js';
import { Settings } from '../runtime/settings.js';
import { reconcileRegistration, reconcileStatus } from './reconcile.js';

const REPORTS_PER_LEASE = 5;

@Injectable()
export class FleetService implements OnModuleInit {
  private readonly leaseMs: number;

  constructor(
    private readonly database: Database,
    private readonly ledger: Ledger,
    private readonly blobs: BlobsService,
    private readonly loops: Loops,
    private readonly log: Log,
    settings: Settings,
  ) {
    this.leaseMs = settings.values.HOTSEAT_LEASE_MS;
  }

  onModuleInit(): void {
    const since = Date.now();
    this.loops.start('finding silent boards', this.leaseMs / REPORTS_PER_LEASE, async () => {
      // Agents could not report while we were down, so they get a whole lease to do so.
      if (Date.now() - since > this.leaseMs) await this.dropSilentBoards();
    });
  }

  async register(name: string, request: wire.RegisterRequest): Promise<wire.RegisterResponse> {
    if (request.board && request.board !== name) {
      const message = `this token is for board ${name}, not ${request.board}. Use that board's own.`;
      throw new HotseatError('forbidden', message);
    }
    const { prisma } = this.database;
    const shell = decodeShell(request.shell);
    const { instanceId, address, orderSecret, readback } = request;
    const shellDigest = shell.digest;
    const offered = new Map(
      shell.slots.map(({ name: slot, signature }) => [
        slotId(name, slot),
        { name: slot, instanceId, signature, shellDigest, readback },
      ]),
    );
    const version = storable(request.version);
    const board = {
      instanceId,
      address,
      orderSecret,
      readback,
      shellDigest,
      version,
      online: true,
      lastSeenAt: new Date(),
    };
    await prisma.$transaction([
      prisma.shell.createMany({
        data: { digest: shellDigest, part: shell.device.name, bytes: Buffer.from(request.shell) },
        skipDuplicates: true,
      }),
      prisma.board.upsert({ where: { name }, create: { name, ...board }, update: board }),
      // Not skipDuplicates: Postgres refuses an untargeted ON CONFLICT beside deferrable constraints.
      ...[...offered].map(([id, facts]) =>
        prisma.slot.upsert({
          where: { id },
          create: { ...facts, id, boardName: name, state: 'offline' },
          update: { name: facts.name },
        }),
      ),
    ]);
    const slots = await this.slotIds(name);
    await this.ledger.change({ slots }, (draft) => {
      for (const slot of slots.flatMap((id) => draft.slot(id) ?? [])) {
        reconcileRegistration(draft, slot, offered.get(slot.id));
      }
    });
    this.log.info({ board: name, part: shell.device.name, address }, 'a board has registered');
    return { board: name, reportIntervalMs: Math.round(this.leaseMs / REPORTS_PER_LEASE) };
  }

  async report(name: string, { instanceId, slots, leaving }: wire.ReportRequest): Promise<void> {
    const { prisma } = this.database;
    const { count } = await prisma.board.updateMany({
      where: { name, instanceId },
      data: { lastSeenAt: new Date(), online: !leaving },
    });
    if (count === 0) {
      throw (await prisma.board.count({ where: { name } }))
        ? new HotseatError('fenced', `another agent has registered as board ${name}.`)
        : new HotseatError('not-found', `board ${name} is not registered.`);
    }
    await this.ledger.change({ slots: slots.map(({ slot }) => slotId(name, slot)) }, (draft) => {
      for (const status of slots) {
        const slot = draft.slot(slotId(name, status.slot));
        if (slot?.instanceId !== instanceId || slot.state === 'removed') continue;
        reconcileStatus(draft, slot, status);
        if (leaving) lose(draft, slot, 'offline', `board ${name} was shut down`);
      }
    });
  }

  /** An agent may fetch only a build that one of its slots has been told to load. */
  async build(boardName: string, buildDigest: string): Promise<Uint8Array> {
    const slot = await this.database.prisma.slot.findFirst({
      where: { boardName, buildDigest: storable(buildDigest), jobId: { not: null } },
      select: { job: { select: { tenantId: true } } },
    });
    if (!slot?.job)
      throw new HotseatError('not-found', `board ${boardName} has no use for this build.`);
    return this.blobs.get(slot.job.tenantId, buildDigest, 'build');
  }

  list(page: PageRequest) {
    const fetch = (take: number, after?: string) =>
      this.database.prisma.board.findMany({
        where: { name: { gt: after } },
        omit: { orderSecret: true },
        include: {
          shell: { select: { part: true } },
          slots: { where: { state: { not: 'removed' } }, orderBy: { name: 'asc' } },
        },
        orderBy: { name: 'asc' },
        take,
      });
    return paged<Awaited<ReturnType<typeof fetch>>[number]>(page, BY_NAME, fetch);
  }

  private async slotIds(boardName: string): Promise<string[]> {
    const where = { boardName };
    return (await this.database.prisma.slot.findMany({ where, select: { id: true } })).map(
      ({ id }) => id,
    );
  }

  private async dropSilentBoards(): Promise<void> {
    const silent = { lastSeenAt: { lt: new Date(Date.now() - this.leaseMs) } };
    const { prisma } = this.database;
    await prisma.board.updateMany({ where: { ...silent, online: true }, data: { online: false } });
    const slots = await prisma.slot.findMany({
      where: { board: silent, state: { notIn: ['offline', 'removed'] } },
    });
    await Promise.all(
      slots.map(({ id, version, boardName }) =>
        this.ledger.change({ slots: [id] }, (draft) => {
          const slot = draft.slot(id);
          if (slot?.version === version)
            lose(draft, slot, 'offline', `board ${boardName} stopped reporting`);
        }),
      ),
    );
  }
}
