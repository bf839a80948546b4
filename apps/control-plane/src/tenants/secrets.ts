import { hash, randomBytes } from 'node:crypto';
import { v7 as uuid } from 'uuid';
import type { Role } from './caller.js';

export const hashOf = (token: string): string => hash('sha256', token);

export const looksLikeToken = (text: string): boolean => /hs_(tenant|admin|agent)_/.test(text);

/** A new secret, and the part of its row that does not depend on its holder. */
export function mintToken(role: Role) {
  const token = `hs_${role}_${randomBytes(32).toString('base64url')}`;
  return { token, row: { id: uuid(), hash: hashOf(token), role } };
}
