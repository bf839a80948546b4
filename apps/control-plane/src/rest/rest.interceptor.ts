import { type CallHandler, type ExecutionContext, Injectable } from '@nestjs/common';
import type { NestInterceptor } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { Request, Response } from 'express';
import { lastValueFrom, type Observable, of } from 'rxjs';
import { HotseatError } from '#errors';
import { Log } from '../runtime/log.js';
import { explainUnexpected } from '../runtime/unexpected.js';
import type { Call } from '../tenants/caller.js';
import { Gate } from '../tenants/gate.js';
import { sendEvents } from './event-stream.js';
import { sendProblem } from './problem.js';
import { readRequest } from './request.js';
import { type Download, type Route, statusOf } from './route.js';

export const REST_ROUTE = Symbol('rest');

/** A handler's two arguments. */
export type Admitted = Record<'request' | 'call', object>;

function sendAnswer(response: Response, route: Route, answer: unknown): void {
  response.status(statusOf(route));
  if (route.response) {
    const text = JSON.stringify(route.response.parse(answer));
    response.type('json').end(text);
  } else if (route.download) {
    const { fileName, content } = answer as Download;
    response.attachment(fileName).type(route.download).end(content);
  } else {
    response.end();
  }
}

/** Takes a request through the gate and its schemas to its handler, and sends the answer. */
@Injectable()
export class RestInterceptor implements NestInterceptor {
  constructor(
    private readonly reflector: Reflector,
    private readonly gate: Gate,
    private readonly log: Log,
  ) {}

  async intercept(context: ExecutionContext, next: CallHandler): Promise<Observable<undefined>> {
    const route = this.reflector.get<Route>(REST_ROUTE, context.getHandler());
    const http = context.switchToHttp();
    const response = http.getResponse<Response>();
    try {
      await this.serve(route, http.getRequest<Request>(), response, next);
    } catch (error) {
      if (response.headersSent || response.destroyed) response.end();
      else if (error instanceof HotseatError) sendProblem(response, error);
      else sendProblem(response, explainUnexpected(this.log, error, route.action));
    }
    return of(undefined);
  }

  private async serve(route: Route, request: Request, response: Response, next: CallHandler) {
    const gone = new AbortController();
    response.once('close', () => gone.abort());
    const token = /^bearer +(\S+)/i.exec(request.headers.authorization ?? '')?.[1] ?? '';
    const arrival = { token, signal: gone.signal };
    const rule = { audit: route.method !== 'get', ...route };
    // The gate audits this object. The body joins it late, since a stranger's is never read.
    const fields = { ...request.params };
    const handle = async (call: Call): Promise<unknown> => {
      Object.assign(fields, await readRequest(route, request, response));
      Object.assign(response.locals, { request: fields, call } satisfies Admitted);
      return lastValueFrom<unknown>(next.handle());
    };

    if (route.stream && route.response) {
      const batches = this.gate.stream(rule, fields, arrival, async function* (_fields, call) {
        yield* (await handle(call)) as AsyncIterable<unknown[]>;
      });
      return sendEvents(response, route.response, batches, gone.signal);
    }
    let answer: unknown;
    await this.gate.call(rule, fields, arrival, async (_fields, call) => {
      answer = await handle(call);
      return route.audited ? route.audited(answer) : undefined;
    });
    sendAnswer(response, route, answer);
  }
}
