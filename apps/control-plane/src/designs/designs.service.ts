import { Injectable } from '@nestjs/common';
import { v7 as uuid } from 'uuid';
import type { BuriedState } from '#context';
import type { AdmittedDesign, NamedFile } from '#design';
import { HotseatError } from '#errors';
import { BlobsService } from '../blobs/blobs.service.js';
import { Database } from '../database/database.js';
import type { Build, Design, Prisma } from '../database/generated/client.js';
import { Lookup } from '../database/lookup.js';
import { BY_NAME, isName } from '../database/names.js';
import { paged, type Page, type PageRequest } from '../database/pages.js';
import { Admission } from './admission.js';

const DIGEST = /^[0-9a-f]{64}$/;
const WITH_BUILDS = { builds: { orderBy: { slotName: 'asc' } } } as const;

export interface NamedDesign extends Omit<Design, 'buried'> {
  name: string;
  pushedAt: Date;
  buried: BuriedState[];
  builds: Build[];
}

const named = (
  design: Design & { builds: Build[] },
  { name, pushedAt }: { name: string; pushedAt: Date },
): NamedDesign => ({
  ...design,
  name,
  pushedAt,
  buried: design.buried as unknown as BuriedState[],
});

/** Comes before a name moves or goes. The design that loses it is kept for a while from now. */
async function releaseName(tx: Prisma.TransactionClient, tenantId: string, name: string) {
  // Two pushes that swap names would otherwise lock two designs in opposite orders.
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended(${`names/${tenantId}`}, 0))`;
  const namedAt = new Date();
  await tx.design.updateMany({ where: { names: { some: { tenantId, name } } }, data: { namedAt } });
  return namedAt;
}

@Injectable()
export class DesignsService {
  private readonly names = new Lookup(
    ({ tenantId, name }: { tenantId: string; name: string }) => `${tenantId}/${name}`,
    (OR) =>
      this.database.prisma.designName.findMany({
        where: { OR },
        include: { design: { include: WITH_BUILDS } },
      }),
  );

  constructor(
    private readonly database: Database,
    private readonly blobs: BlobsService,
    private readonly admission: Admission,
  ) {}

  async push(tenantId: string, name: string, files: NamedFile[]): Promise<NamedDesign> {
    const { prisma } = this.database;
    // A pool that is scaled to zero has a shell, though no board.
    const pools = await prisma.pool.findMany({ where: { maxBoards: { gt: 0 } } });
    const digests = pools.flatMap(({ shellDigest }) => shellDigest ?? []);
    const where = { OR: [{ boards: { some: {} } }, { digest: { in: digests } }] };
    const shells = await prisma.shell.findMany({ where });
    if (shells.length === 0) {
      const message =
        'no board has registered yet, so there is no shell to check the design against.';
      throw new HotseatError('refused', `${message} Start an agent first.`);
    }
    const admitted = await this.admission.admit(
      tenantId,
      files,
      shells.map(({ bytes }) => bytes),
    );
    await this.blobs.putWithinLimit(
      tenantId,
      admitted.builds.map(({ bytes }) => bytes),
    );
    await this.record(tenantId, name, admitted);
    return { ...(await this.find(tenantId, admitted.digest)), name, pushedAt: new Date() };
  }

  private record(tenantId: string, name: string, admitted: AdmittedDesign): Promise<void> {
    const { digest, preemptible } = admitted;
    const buried = admitted.buried.map(({ kind, site, detail }) => ({ kind, site, detail }));
    return this.database.prisma.$transaction(async (tx) => {
      const namedAt = await releaseName(tx, tenantId, name);
      // The update locks a design that exists, which keeps clean-up away from it.
      const { id: designId } = await tx.design.upsert({
        where: { tenantId_digest: { tenantId, digest } },
        create: { id: uuid(), tenantId, digest, preemptible, buried, namedAt },
        update: { namedAt },
      });
      await tx.build.createMany({
        data: admitted.builds.map(({ bytes, ...build }) => ({
          ...build,
          designId,
          size: bytes.length,
        })),
        skipDuplicates: true,
      });
      const target = { designId, pushedAt: namedAt };
      await tx.designName.upsert({
        where: { tenantId_name: { tenantId, name } },
        create: { tenantId, name, ...target },
        update: target,
      });
    });
  }

  /** Drops the name. Jobs go on, and clean-up takes the builds once nothing needs them. */
  async remove(tenantId: string, name: string): Promise<void> {
    const removed =
      isName(name) &&
      (await this.database.prisma.$transaction(async (tx) => {
        await releaseName(tx, tenantId, name);
        return (await tx.designName.deleteMany({ where: { tenantId, name } })).count > 0;
      }));
    if (removed) return;
    throw new HotseatError(
      'not-found',
      `there is no design named ${JSON.stringify(name.slice(0, 80))}. See "hotseat design list".`,
    );
  }

  /** A name is at most 63 characters long, so it is never mistaken for a digest. */
  async find(tenantId: string, nameOrDigest: string): Promise<NamedDesign> {
    const { prisma } = this.database;
    const digest = nameOrDigest.replace(/^sha256:/, '').toLowerCase();
    if (DIGEST.test(digest)) {
      const design = await prisma.design.findUnique({
        where: { tenantId_digest: { tenantId, digest } },
        include: { ...WITH_BUILDS, names: { take: 1, orderBy: { pushedAt: 'desc' } } },
      });
      if (design)
        return named(design, design.names.at(0) ?? { name: '', pushedAt: design.createdAt });
    } else if (isName(nameOrDigest)) {
      const found = await this.names.find({ tenantId, name: nameOrDigest });
      if (found) return named(found.design, found);
    }
    const shown = JSON.stringify(nameOrDigest.slice(0, 80));
    throw new HotseatError(
      'not-found',
      `there is no design ${shown}. Push it with "hotseat design push".`,
    );
  }

  list(tenantId: string, page: PageRequest): Promise<Page<NamedDesign>> {
    return paged<NamedDesign>(page, BY_NAME, async (take, after) => {
      const found = await this.database.prisma.designName.findMany({
        where: { tenantId, name: { gt: after } },
        include: { design: { include: WITH_BUILDS } },
        orderBy: { name: 'asc' },
        take,
      });
      return found.map((entry) => named(entry.design, entry));
    });
  }

  byId(id: string): Promise<Design & { builds: Build[] }> {
    return this.database.prisma.design.findUniqueOrThrow({ where: { id }, include: WITH_BUILDS });
  }
}
