import { Injectable } from '@nestjs/common';
import { createHash, randomBytes } from 'node:crypto';
import { v7 as uuid } from 'uuid';
import { HotseatError } from '#errors';
import { Database } from '../database/database.js';
import { requireName } from '../database/names.js';
import { Settings } from '../runtime/settings.js';
import type { Caller, Role } from './caller.js';

const hashOf = (token: string): string => createHash('sha256').update(token).digest('hex');

/** A new secret, and the part of its row that does not depend on its holder. */
export function mintToken(role: Role) {
  const token = `hs_${role}_${randomBytes(32).toString('base64url')}`;
  return { token, row: { id: uuid(), hash: hashOf(token), role } };
}

@Injectable()
export class TokensService {
  private readonly adminHash: string;

  constructor(
    private readonly database: Database,
    settings: Settings,
  ) {
    this.adminHash = hashOf(settings.values.HOTSEAT_ADMIN_TOKEN);
  }

  async issueForAgent(board: string): Promise<string> {
    const { token, row } = mintToken('agent');
    await this.database.prisma.token.create({
      data: { ...row, board: requireName('board', board) },
    });
    return token;
  }

  async authorise(token: string, roles: readonly Role[]): Promise<Caller> {
    const caller = await this.identify(token);
    if (roles.includes(caller.role)) return caller;
    const remedy = roles.includes('tenant')
      ? ' An admin makes one with "hotseat tenant create NAME".'
      : '';
    throw new HotseatError(
      'forbidden',
      `this call needs a token of role ${roles.join(' or ')}, and this one's role is ${caller.role}.${remedy}`,
    );
  }

  private async identify(token: string): Promise<Caller> {
    if (!token) {
      const message =
        'no token was sent. Set HOTSEAT_TOKEN, or send "authorization: Bearer TOKEN".';
      throw new HotseatError('unauthenticated', message);
    }
    const hash = hashOf(token);
    if (hash === this.adminHash) return { role: 'admin' };
    const row = await this.database.prisma.token.findUnique({ where: { hash } });
    if (row?.role === 'admin') return { role: 'admin' };
    if (row?.tenantId) return { role: 'tenant', tenantId: row.tenantId };
    if (row?.board) return { role: 'agent', board: row.board };
    throw new HotseatError('unauthenticated', 'the token is not valid here. Check HOTSEAT_TOKEN.');
  }
}
