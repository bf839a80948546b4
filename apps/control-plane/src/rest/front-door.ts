import { Injectable } from '@nestjs/common';
import { DiscoveryService, MetadataScanner, Reflector } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import type { NextFunction, Request, Response } from 'express';
import helmet from 'helmet';
import { HotseatError } from '#errors';
import { openApiDocument } from './openapi.js';
import { RequestError, sendProblem } from './problem.js';
import { percentDecoded } from './request.js';
import { REST_ROUTE } from './rest.interceptor.js';
import { API_PREFIX, DOCUMENT_PATH, type Route } from './route.js';
import { ROUTES } from './routes/index.js';

/** The key under which Nest keeps the path of a controller, and of a handler. */
const NEST_PATH = 'path';

const SECURITY_HEADERS = helmet({
  contentSecurityPolicy: {
    useDefaults: false,
    directives: { defaultSrc: ["'none'"], frameAncestors: ["'none'"] },
  },
  xFrameOptions: { action: 'deny' },
  // It would bind every port of the host's name, which is for the operator to decide.
  strictTransportSecurity: false,
});

const PATHS = ROUTES.map(({ route }) => ({ route, parts: (API_PREFIX + route.path).split('/') }));

/** Refuses what no route matches, and what the router would fail to decode. */
function requireRoute(method: string, path: string, response: Response): void {
  const given = path.replace(/\/$/, '').split('/');
  const known = PATHS.filter(
    ({ parts }) =>
      parts.length === given.length &&
      parts.every((part, at) => (part.startsWith('{') ? given[at] !== '' : part === given[at])),
  );
  if (known.length === 0 && path !== DOCUMENT_PATH) {
    const message = `there is no route ${JSON.stringify(path.slice(0, 200))}. ${DOCUMENT_PATH} lists them.`;
    throw new HotseatError('not-found', message);
  }
  const allowed = known.length === 0 ? ['GET', 'HEAD'] : known.flatMap(({ route }) => verbs(route));
  if (!allowed.includes(method)) {
    response.setHeader('Allow', allowed.join(', '));
    const message = `method: this route takes ${allowed.join(' or ')}, not ${method}.`;
    throw new RequestError('unsupported', message, { field: 'method', status: 405 });
  }
  known.at(0)?.parts.forEach((part, at) => percentDecoded(part.replace(/[{}]/g, ''), given[at]));
}

const verbs = ({ method, stream }: Route): string[] =>
  method === 'get' && !stream ? ['GET', 'HEAD'] : [method.toUpperCase()];

/** What all of `/api` passes before the router: headers, the OpenAPI file, and unknown routes. */
@Injectable()
export class FrontDoor {
  private document?: string;

  constructor(
    private readonly discovery: DiscoveryService,
    private readonly scanner: MetadataScanner,
    private readonly reflector: Reflector,
  ) {}

  /** Call it before the application is initialised. */
  open(app: NestExpressApplication): void {
    this.requireDeclaredRoutes();
    app.use(
      '/api',
      SECURITY_HEADERS,
      (request: Request, response: Response, next: NextFunction) => {
        const path = request.baseUrl + request.path;
        response.setHeader('Cache-Control', 'no-store');
        try {
          requireRoute(request.method, path, response);
        } catch (error) {
          if (!(error instanceof HotseatError)) throw error;
          sendProblem(response, error);
          return;
        }
        if (path !== DOCUMENT_PATH) next();
        else response.type('json').end((this.document ??= JSON.stringify(openApiDocument())));
      },
    );
  }

  /** Each handler under `/api` has a declared route with roles, and each route a handler. */
  private requireDeclaredRoutes(): void {
    const unserved = new Set(ROUTES.map(({ route }) => route));
    for (const { metatype } of this.discovery.getControllers()) {
      if (!metatype) continue;
      const handlers = metatype.prototype as Record<string, () => unknown>;
      for (const name of this.scanner.getAllMethodNames(handlers)) {
        const paths = [metatype, handlers[name]].map((it) =>
          this.reflector.get<unknown>(NEST_PATH, it),
        );
        if (paths[1] === undefined || !/^\/*api\b/i.test(paths.join('/'))) continue;
        const route = this.reflector.get<Route | undefined>(REST_ROUTE, handlers[name]);
        if (route?.roles.length && unserved.delete(route)) continue;
        throw new Error(`${metatype.name}.${name} needs @Rest with a route of its own, with roles`);
      }
    }
    for (const { method, path } of unserved) throw new Error(`${method} ${path} has no handler`);
  }
}
