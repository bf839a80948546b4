import { Injectable } from '@nestjs/common';
import { validate as isUuid } from 'uuid';
import type { BuriedState } from '#context';
import { Database } from '../database/database.js';
import { isName } from '../database/names.js';
import { paged, type PageRequest } from '../database/pages.js';
import { DesignsService, type NamedDesign } from '../designs/designs.service.js';
import type { UserCaller } from '../tenants/caller.js';
import { TenantsService } from '../tenants/tenants.service.js';

const MAX_KINDS_OF_SLOT = 64;

/** One slot of one shell, on however many boards. */
interface KindOfSlot {
  shellDigest: string;
  part: string;
  slot: string;
  signature: string;
  boardCount: number;
  boards: string[];
}

const KINDS_OF_SLOT = `
  SELECT "shellDigest", part, name AS slot, signature, count(*)::int AS "boardCount",
    (array_agg("boardName" ORDER BY "boardName"))[1:5] AS boards
  FROM slots JOIN shells ON digest = "shellDigest"
  WHERE state <> 'removed' AND signature = ANY($1) GROUP BY 1, 2, 3, 4 ORDER BY 2, 1, 3`;

type Owned = NamedDesign & { tenant: string };

const BY_OWNER = {
  of: ({ tenantId, name }: Owned) => `${tenantId}/${name}`,
  isValid: (key: string) => isUuid(key.slice(0, 36)) && isName(key.slice(37)),
};

function withFits(design: Owned, kinds: KindOfSlot[]) {
  const { builds } = design;
  const legal = kinds.filter((kind) => builds.some((b) => b.slotSignature === kind.signature));
  const isNative = (kind: KindOfSlot) =>
    builds.some((b) => b.shellDigest === kind.shellDigest && b.slotName === kind.slot);
  return {
    ...design,
    builds: builds.map((build) => ({ ...build, slot: build.slotName, frames: build.frameCount })),
    legalSlots: legal
      .slice(0, MAX_KINDS_OF_SLOT)
      .map((kind) => ({ ...kind, fit: isNative(kind) ? 'native' : 'relocated' }) as const),
    legalSlotCount: legal.reduce((sum, { boardCount }) => sum + boardCount, 0),
  };
}

/** Designs of one tenant or of all, with the slots of the fleet that each fits. */
@Injectable()
export class DesignFitsService {
  constructor(
    private readonly database: Database,
    private readonly designs: DesignsService,
    private readonly tenants: TenantsService,
  ) {}

  async list(caller: UserCaller, request: PageRequest & { tenant: string }) {
    const tenantId = await this.tenants.scope(caller, request.tenant);
    const page = await paged<Owned>(request, BY_OWNER, async (take, after) => {
      const [owner, name] = after?.split('/') ?? [];
      const later = [{ tenantId: { gt: owner } }, { tenantId: owner, name: { gt: name } }];
      const rows = await this.database.prisma.designName.findMany({
        where: { tenantId, OR: after ? later : undefined },
        include: {
          design: { include: { builds: { orderBy: { slotName: 'asc' } }, tenant: true } },
        },
        orderBy: [{ tenantId: 'asc' }, { name: 'asc' }],
        take,
      });
      return rows.map(({ design, ...naming }) => ({
        ...design,
        ...naming,
        tenant: design.tenant.name,
        buried: design.buried as unknown as BuriedState[],
      }));
    });
    return { ...page, items: await this.fit(page.items) };
  }

  async get(caller: UserCaller, request: { tenant: string; name: string }) {
    const tenant = await this.tenants.find(caller, request.tenant);
    const design = await this.designs.find(tenant.id, request.name);
    return (await this.fit([{ ...design, tenant: tenant.name }]))[0];
  }

  private async fit(designs: Owned[]) {
    const signatures = designs.flatMap(({ builds }) => builds.map((b) => b.slotSignature));
    const kinds = await this.database.query<KindOfSlot>(KINDS_OF_SLOT, [[...new Set(signatures)]]);
    return designs.map((design) => withFits(design, kinds));
  }
}
