import { Injectable } from '@nestjs/common';
import type { TenantView } from '#scheduler';
import { Database } from '../database/database.js';
import { byHour, summed } from '../ledger/accounting.js';
import { Settings } from '../runtime/settings.js';

const HOUR_MS = 3_600_000;

/** $1 is the half-life in seconds. Use that is older than ten of them counts for nothing. */
const TENANTS = `
  SELECT id, weight, "guaranteedSlots", "maxSlots", "maxNeverSlots",
    coalesce(past.seconds, 0) + coalesce(present.seconds, 0) AS usage
  FROM tenants
  LEFT JOIN (
    SELECT "tenantId", sum("slotMs" / 1000 * 0.5 ^ (extract(epoch FROM now() - hour)::float8 / $1)) AS seconds
    FROM usage WHERE hour > now() - 10 * $1 * interval '1 second' GROUP BY 1
  ) past ON past."tenantId" = id
  LEFT JOIN (
    SELECT "tenantId", sum(extract(epoch FROM now() - "chargedAt"))::float8 AS seconds
    FROM jobs WHERE state IN ('running', 'saving') GROUP BY 1
  ) present ON present."tenantId" = id`;

export interface HourOfUse {
  tenantId: string;
  hour: Date;
  slotSeconds: number;
}

/** How long tenants' jobs have run in slots. */
@Injectable()
export class UsageService {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  /** Each hour that overlaps the period, oldest first, with jobs that are still running. */
  async slotSeconds({
    tenantId,
    from,
    to,
  }: {
    tenantId?: string;
    from?: Date;
    to?: Date;
  }): Promise<HourOfUse[]> {
    const { prisma } = this.database;
    const first = from && new Date(Math.floor(from.getTime() / HOUR_MS) * HOUR_MS);
    // One view of both, since a job's time passes from its own row to the table when it stops.
    const [booked, running] = await prisma.$transaction(
      [
        prisma.usage.findMany({ where: { tenantId, hour: { gte: first, lt: to } } }),
        prisma.job.findMany({
          where: { tenantId, state: { in: ['running', 'saving'] } },
          select: { tenantId: true, chargedAt: true },
        }),
      ],
      { isolationLevel: 'RepeatableRead' },
    );
    return summed([
      ...booked.map((row) => ({ ...row, hour: row.hour.toISOString() })),
      ...running.flatMap((job) =>
        job.chargedAt ? byHour(job.tenantId, job.chargedAt.getTime(), Date.now()) : [],
      ),
    ])
      .map((row) => ({
        tenantId: row.tenantId,
        hour: new Date(row.hour),
        slotSeconds: row.slotMs / 1000,
      }))
      .filter(({ hour }) => hour >= (first ?? hour) && (!to || hour < to));
  }

  /** Every tenant's quotas and decayed use. */
  tenants(): Promise<TenantView[]> {
    return this.database.query<TenantView>(TENANTS, [
      this.settings.values.HOTSEAT_USAGE_HALF_LIFE_SECONDS,
    ]);
  }
}
