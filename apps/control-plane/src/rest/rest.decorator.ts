import { applyDecorators, createParamDecorator, type ExecutionContext } from '@nestjs/common';
import { Delete, Get, Patch, Post, Put, Res, SetMetadata, UseInterceptors } from '@nestjs/common';
import type { Response } from 'express';
import type { Call, Caller } from '../tenants/caller.js';
import { type Admitted, REST_ROUTE, RestInterceptor } from './rest.interceptor.js';
import { type AnswerOf, API_PREFIX, type RequestOf, type Route } from './route.js';

const VERBS = { get: Get, post: Post, put: Put, patch: Patch, delete: Delete };

const Argument = createParamDecorator(
  (key: keyof Admitted, context: ExecutionContext) =>
    context.switchToHttp().getResponse<Response<unknown, Admitted>>().locals[key],
);

type Handler<R extends Route> = (
  request: RequestOf<R>,
  call: Call<Extract<Caller, { role: R['roles'][number] }>>,
) => AnswerOf<R>;

/**
 * Makes a controller's method the handler of a route, behind the gate. The compiler checks its
 * request, its answer and its caller against the route's schemas and roles.
 */
export function Rest<R extends Route>(route: R) {
  const path = API_PREFIX + route.path.replace(/\{(\w+)\}/g, ':$1');
  return (target: object, key: string, descriptor: { value?: Handler<R> }): void => {
    Argument('request')(target, key, 0);
    Argument('call')(target, key, 1);
    // This tells Nest to leave the answer to the interceptor.
    Res()(target, key, 2);
    applyDecorators(
      VERBS[route.method](path),
      SetMetadata(REST_ROUTE, route),
      UseInterceptors(RestInterceptor),
    )(target, key, descriptor);
  };
}
