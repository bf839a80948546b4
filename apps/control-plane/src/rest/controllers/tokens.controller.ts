import { Controller } from '@nestjs/common';
import type { Call } from '../../tenants/caller.js';
import { TokensService } from '../../tenants/tokens.service.js';
import { Rest } from '../rest.decorator.js';
import type { RequestOf } from '../route.js';
import { tokens as routes } from '../routes/tenants.js';

type Request<Name extends keyof typeof routes> = RequestOf<(typeof routes)[Name]>;

@Controller()
export class TokensController {
  constructor(private readonly tokens: TokensService) {}

  @Rest(routes.getIdentity)
  identify(_request: unknown, { identity }: Call) {
    return identity;
  }

  @Rest(routes.listTokens)
  list(request: Request<'listTokens'>) {
    return this.tokens.list({ ...request, role: request.role ?? '' });
  }

  @Rest(routes.createToken)
  create(request: Request<'createToken'>) {
    return this.tokens.create(request);
  }

  @Rest(routes.revokeToken)
  revoke({ id }: Request<'revokeToken'>) {
    return this.tokens.revoke(id);
  }
}
