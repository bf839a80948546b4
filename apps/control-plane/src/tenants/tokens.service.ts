import { Injectable } from '@nestjs/common';
import { validate as isUuid } from 'uuid';
import { HotseatError } from '#errors';
import { Database } from '../database/database.js';
import type { Prisma, Token } from '../database/generated/client.js';
import { requireName, storable } from '../database/names.js';
import { paged, type Page, type PageRequest } from '../database/pages.js';
import type { Role } from './caller.js';
import { Grants } from './grants.js';
import { requireInRange } from './limits.js';
import { mintToken } from './secrets.js';
import { TenantsService } from './tenants.service.js';

const ROLES: Role[] = ['tenant', 'admin', 'agent'];
const MAX_LABEL = 200;
const LIFETIME = { least: 1, most: 100 * 365 * 86_400, whole: false };
const WITH_TENANT = { tenant: { select: { name: true } } } as const;

export type TokenInfo = Omit<Token, 'hash' | 'tenantId' | 'board'> & { holder: string };

interface Holder {
  role: string;
  /** A tenant's or a board's name. */
  holder: string;
}

const infoOf = (row: Token & { tenant: { name: string } | null }): TokenInfo => ({
  id: row.id,
  role: row.role,
  holder: row.tenant?.name ?? row.board ?? '',
  label: row.label,
  createdAt: row.createdAt,
  expiresAt: row.expiresAt,
  revokedAt: row.revokedAt,
  lastUsedAt: row.lastUsedAt,
});

function requireRole(text: string): Role {
  const role = ROLES.find((known) => known === text);
  if (role) return role;
  throw new HotseatError('invalid-input', `role must be one of ${ROLES.join(', ')}.`);
}

@Injectable()
export class TokensService {
  constructor(
    private readonly database: Database,
    private readonly tenants: TenantsService,
    private readonly grants: Grants,
  ) {}

  async create(
    request: Holder & { label: string; lifetimeSeconds?: number },
  ): Promise<{ info: TokenInfo; token: string }> {
    const { label, lifetimeSeconds } = request;
    if (label.length > MAX_LABEL) {
      throw new HotseatError('invalid-input', `label must be at most ${MAX_LABEL} characters.`);
    }
    const expiresAt =
      lifetimeSeconds === undefined
        ? null
        : new Date(
            Date.now() + requireInRange('lifetimeSeconds', lifetimeSeconds, LIFETIME) * 1000,
          );
    const { token, row } = mintToken(requireRole(request.role));
    const holder = await this.holderColumns(row.role, request.holder);
    const created = await this.database.prisma.token.create({
      data: { ...row, ...holder, label: storable(label), expiresAt },
      include: WITH_TENANT,
    });
    return { info: infoOf(created), token };
  }

  async issueForAgent(board: string): Promise<string> {
    return (await this.create({ role: 'agent', holder: board, label: '' })).token;
  }

  list(request: PageRequest & Holder & { includeEnded: boolean }): Promise<Page<TokenInfo>> {
    const holder = storable(request.holder);
    const live = {
      revokedAt: null,
      OR: [{ expiresAt: null }, { expiresAt: { gt: new Date() } }],
    };
    const filters: Prisma.TokenWhereInput[] = [
      request.role ? { role: requireRole(request.role) } : {},
      holder ? { OR: [{ board: holder }, { tenant: { name: holder } }] } : {},
      request.includeEnded ? {} : live,
    ];
    return paged<TokenInfo>(request, { of: ({ id }) => id, isValid: isUuid }, async (take, gt) => {
      const rows = await this.database.prisma.token.findMany({
        where: { id: { gt }, AND: filters },
        include: WITH_TENANT,
        orderBy: { id: 'asc' },
        take,
      });
      return rows.map(infoOf);
    });
  }

  /** Revoking a token twice is no error, and keeps the first time. */
  async revoke(id: string): Promise<TokenInfo> {
    const token = isUuid(id) ? (await this.markRevoked({ id })).at(0) : undefined;
    if (token) return token;
    // What was sent is not repeated, since it may be the secret itself.
    const message = 'there is no token with that id. "hotseat token list" shows the ids.';
    throw new HotseatError('not-found', message);
  }

  private async markRevoked(where: { id: string }): Promise<TokenInfo[]> {
    const { token } = this.database.prisma;
    await token.updateMany({
      where: { ...where, revokedAt: null },
      data: { revokedAt: new Date() },
    });
    const rows = await token.findMany({ where, include: WITH_TENANT });
    this.grants.changed(rows);
    return rows.map(infoOf);
  }

  private async holderColumns(role: Role, holder: string) {
    if (role === 'agent') return { board: requireName('board', holder) };
    if (role === 'tenant') {
      return { tenantId: (await this.tenants.find({ role: 'admin' }, holder)).id };
    }
    if (!holder) return {};
    throw new HotseatError('invalid-input', "an admin's token has no holder. Give it a label.");
  }
}
