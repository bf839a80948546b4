import { Injectable } from '@nestjs/common';
import { validate as isUuid } from 'uuid';
import { Database } from '../database/database.js';
import type { AuditEntry } from '../database/generated/client.js';
import { storable } from '../database/names.js';
import { paged, type Page, type PageRequest } from '../database/pages.js';
import { Loops } from '../runtime/loops.js';
import { seconds, Settings, settingsSection } from '../runtime/settings.js';
import { type Period, requirePeriod } from '../tenants/period.js';
import { AuditLog } from './audit-log.js';

const SETTINGS = settingsSection({ HOTSEAT_KEEP_AUDIT_SECONDS: seconds(90 * 86_400, 1) });
const PRUNE_MS = 60_000;
const PRUNE_BATCH = 5000;

type Filter = Pick<AuditEntry, 'actor' | 'tokenId' | 'action' | 'object' | 'outcome'> & Period;

const exactly = (text: string): string | undefined => storable(text) || undefined;

/** Reads the audit log, and prunes it. */
@Injectable()
export class AuditService {
  constructor(
    private readonly database: Database,
    private readonly log: AuditLog,
    settings: Settings,
    loops: Loops,
  ) {
    const keepMs = settings.section(SETTINGS).HOTSEAT_KEEP_AUDIT_SECONDS * 1000;
    const loop = loops.start('pruning the audit log', Math.min(PRUNE_MS, keepMs), async () => {
      if ((await this.prune(new Date(Date.now() - keepMs))) === PRUNE_BATCH) loop.wake();
    });
  }

  async list(request: PageRequest & Filter): Promise<Page<AuditEntry>> {
    const { from, to } = requirePeriod(request);
    await this.log.settleAll();
    return paged<AuditEntry>(request, { of: ({ id }) => id, isValid: isUuid }, (take, after) =>
      this.database.prisma.auditEntry.findMany({
        where: {
          id: { lt: after },
          at: { gte: from, lt: to },
          actor: exactly(request.actor),
          tokenId: exactly(request.tokenId),
          action: exactly(request.action),
          object: exactly(request.object),
          outcome: exactly(request.outcome),
        },
        orderBy: { id: 'desc' },
        take,
      }),
    );
  }

  private async prune(before: Date): Promise<number> {
    const gone = await this.database.query(
      `DELETE FROM audit_entries WHERE id IN (
         SELECT id FROM audit_entries WHERE at < $1 LIMIT $2 FOR UPDATE SKIP LOCKED) RETURNING 1`,
      [before, PRUNE_BATCH],
    );
    return gone.length;
  }
}
