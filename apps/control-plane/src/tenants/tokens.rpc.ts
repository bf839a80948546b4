import { Injectable } from '@nestjs/common';
import { AdminServiceDefinition, type wire } from '#protocol';
import { Rpc } from '../rpc/rpc.decorator.js';
import type { Call } from './caller.js';
import { type TokenInfo, TokensService } from './tokens.service.js';

const { methods } = AdminServiceDefinition;

const toWire = (info: TokenInfo): wire.TokenInfo => ({
  ...info,
  expiresAt: info.expiresAt ?? undefined,
  revokedAt: info.revokedAt ?? undefined,
  lastUsedAt: info.lastUsedAt ?? undefined,
});

@Injectable()
export class TokensRpc {
  constructor(private readonly tokens: TokensService) {}

  @Rpc(methods.createToken, 'admin')
  async create(request: wire.CreateTokenRequest) {
    const { info, token } = await this.tokens.create(request);
    return { info: toWire(info), token };
  }

  @Rpc(methods.createAgentToken, 'admin')
  async createForAgent({ board }: wire.CreateAgentTokenRequest) {
    return { token: await this.tokens.issueForAgent(board) };
  }

  @Rpc(methods.listTokens, 'admin')
  async list(request: wire.ListTokensRequest) {
    const { items, nextPageToken } = await this.tokens.list(request);
    return { tokens: items.map(toWire), nextPageToken };
  }

  @Rpc(methods.revokeToken, 'admin')
  async revoke({ id }: wire.RevokeTokenRequest) {
    return { info: toWire(await this.tokens.revoke(id)) };
  }

  @Rpc(methods.getIdentity, 'admin', 'tenant', 'agent')
  identify(_request: wire.GetIdentityRequest, { identity }: Call) {
    const { role, holder, tokenId, label, expiresAt } = identity;
    return Promise.resolve({ role, holder, tokenId, label, expiresAt: expiresAt ?? undefined });
  }
}
