import { useSyncExternalStore } from 'react';

/** Kept for the tab alone, so that closing it signs out. */
const TOKEN_KEY = 'hotseat-token';

interface Session {
  token: string | null;
  /** Why the last session ended, unless the user ended it. */
  notice?: string;
}

let session: Session = { token: sessionStorage.getItem(TOKEN_KEY) };
const listeners = new Set<() => void>();

function change(next: Session): void {
  session = next;
  if (next.token === null) sessionStorage.removeItem(TOKEN_KEY);
  else sessionStorage.setItem(TOKEN_KEY, next.token);
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export const currentToken = (): string | null => session.token;
export const useSession = (): Session => useSyncExternalStore(subscribe, () => session);
export const signOut = (notice?: string): void => change({ token: null, notice });

export function signIn(token: string): void {
  // Anything else cannot be sent in a header at all.
  if (/^[ -~]+$/.test(token)) change({ token });
  else signOut('That is not a token. Copy it again, with nothing before or after it.');
}

/** Takes the token of a `#token=` link, and removes it from the address bar. */
export function signInFromLink(): void {
  const written = /^#token=(.+)$/.exec(location.hash)?.[1];
  if (!written) return;
  history.replaceState(history.state, '', location.pathname + location.search);
  signIn(decoded(written));
}

/** Percent-decodes, but keeps the `+` of a base64 token. */
const decoded = (text: string): string =>
  new URLSearchParams(`token=${text.replaceAll('+', '%2B')}`).get('token') ?? '';
