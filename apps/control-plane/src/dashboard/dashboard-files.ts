import type { RequestHandler, Response } from 'express';
import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import path from 'node:path';

/** As in apps/dashboard/vite.config.js. */
const NONCE_PLACEHOLDER = 'HOTSEAT_NONCE';
const FILE = /^\/(assets\/[\w-][\w.-]*|icon\.svg|licenses\.md)$/;

const HEADERS = {
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
  'Cross-Origin-Opener-Policy': 'same-origin',
};

/** The nonce is for the style elements in which the component library writes its theme. */
const policy = (nonce: string): string =>
  [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');

async function sendPage(root: string, response: Response): Promise<void> {
  const page = await readFile(path.join(root, 'index.html'), 'utf8').catch(() => undefined);
  if (page === undefined) {
    response.status(503).type('text').send('The dashboard is not built. Run `npm run build`.\n');
    return;
  }
  const nonce = randomBytes(16).toString('base64');
  response
    .set({ ...HEADERS, 'Content-Security-Policy': policy(nonce), 'Cache-Control': 'no-store' })
    .type('html')
    .send(page.replaceAll(NONCE_PLACEHOLDER, nonce));
}

/** Serves the built dashboard. A browser gets its one page at any path, so deep links work. */
export const dashboardFiles =
  (root: string): RequestHandler =>
  async (request, response, next) => {
    if (request.method !== 'GET' && request.method !== 'HEAD') {
      next();
    } else if (FILE.test(request.path)) {
      // An asset's name holds a hash of its content.
      const caching = request.path.startsWith('/assets/') && { immutable: true, maxAge: '1y' };
      response.sendFile(request.path, { root, headers: HEADERS, ...caching }, (error?: Error) => {
        if (error && !response.headersSent) next();
      });
    } else if (request.path === '/' || request.headers.accept?.includes('text/html')) {
      await sendPage(root, response);
    } else {
      // A probe or a scraper with a mistyped path must not be told that all is well.
      next();
    }
  };
