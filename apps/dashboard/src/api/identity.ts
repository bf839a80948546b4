import { createContext, use } from 'react';
import type { Schemas } from './client.js';

export const IdentityContext = createContext<Schemas['Identity'] | null>(null);

/** Who is signed in. */
export function useIdentity(): Schemas['Identity'] & { isAdmin: boolean } {
  const identity = use(IdentityContext);
  if (!identity) throw new Error('useIdentity is for pages behind the sign-in');
  return { ...identity, isAdmin: identity.role === 'admin' };
}
