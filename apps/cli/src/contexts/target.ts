import { HotseatError } from '#errors';
import { printable } from '../service/printing.js';

export const DEFAULT_URL = '127.0.0.1:7420';

export interface Target {
  url: string;
  token?: string;
  tls?: { ca: string };
  /** The saved context that any of this came from. */
  context?: string;
}

/** Where commands go. The environment wins, and a saved token goes only to its own address. */
export async function findTarget(): Promise<Target> {
  const { HOTSEAT_URL, HOTSEAT_TOKEN, HOTSEAT_TLS_CA, HOTSEAT_CONTEXT } = process.env;
  const given = { url: HOTSEAT_URL?.trim() || DEFAULT_URL, token: HOTSEAT_TOKEN?.trim() };
  const hasUrl = Boolean(HOTSEAT_URL?.trim());
  if (hasUrl && given.token && !HOTSEAT_CONTEXT) return given;

  const { chosenContext, readContexts } = await import('./contexts-file.js');
  const saved = chosenContext(await readContexts());
  if (!saved) return given;
  if (hasUrl && given.url !== saved.url) {
    const clash = `HOTSEAT_URL is ${given.url}, and context ${saved.name} is for ${saved.url}`;
    if (!given.token) {
      const remedy = 'Unset HOTSEAT_URL, or set HOTSEAT_TOKEN too.';
      throw new HotseatError('unauthenticated', `${clash}, so its token is not sent. ${remedy}`);
    }
    console.error(printable(`hotseat: ${clash}, so the context is not used.`));
    return given;
  }
  return {
    url: saved.url,
    token: given.token || (saved.token ?? undefined),
    tls: saved.ca && !HOTSEAT_TLS_CA ? { ca: saved.ca } : undefined,
    context: saved.name,
  };
}
