import { Injectable } from '@nestjs/common';
import { v7 as uuid } from 'uuid';
import { BlobsService } from '../blobs/blobs.service.js';
import { Database } from '../database/database.js';
import type { Draft } from '../ledger/draft.js';
import type { JobRecord } from '../ledger/records.js';

export interface StoredSnapshot {
  digest: string;
  size: number;
  cycles: number;
}

/** Makes a snapshot, whose bytes are already durable, the one that `job` resumes from. */
export function adoptSnapshot(draft: Draft, job: JobRecord, snapshot: StoredSnapshot): void {
  job.snapshotId = uuid();
  job.cycles = snapshot.cycles;
  draft.added.snapshots.push({
    ...snapshot,
    id: job.snapshotId,
    jobId: job.id,
    buildDigest: job.buildDigest ?? '',
    slotId: job.slotId ?? '',
    createdAt: draft.now,
  });
}

@Injectable()
export class SnapshotsService {
  constructor(
    private readonly database: Database,
    private readonly blobs: BlobsService,
  ) {}

  async store(job: JobRecord, bytes: Uint8Array, cycles: number): Promise<StoredSnapshot> {
    return { digest: await this.blobs.put(job.tenantId, bytes), size: bytes.length, cycles };
  }

  async fetch(tenantId: string, id: string): Promise<{ digest: string; bytes: Uint8Array }> {
    const { digest } = await this.database.prisma.snapshot.findUniqueOrThrow({ where: { id } });
    return { digest, bytes: await this.blobs.get(tenantId, digest, 'snapshot') };
  }
}
