import { STATUS_CODES, type ServerResponse } from 'node:http';
import { z } from 'zod';
import { type ErrorCode, HotseatError } from '#errors';

export const PROBLEM_TYPE = 'application/problem+json';

/** RFC 9457. */
export const Problem = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    code: z.string().describe("Stable, and the same as in gRPC's `hotseat-code` trailer."),
    detail: z.string().describe('The cause and, where there is one, the remedy.'),
    field: z.string().optional().describe('The part of the request that broke its schema.'),
  })
  .meta({ id: 'Problem' });

/** A fault in the form of a request, for which HTTP may have a status of its own. */
export class RequestError extends HotseatError {
  constructor(
    code: ErrorCode,
    message: string,
    readonly about: { field?: string; status?: number },
  ) {
    super(code, message);
  }
}

export const wrongField = (field: string, fault: string): RequestError =>
  new RequestError('invalid-input', `${field}: ${fault}.`, { field });

export function sendProblem(response: ServerResponse, error: HotseatError): void {
  const { field, status = error.httpStatus } = error instanceof RequestError ? error.about : {};
  const problem: z.output<typeof Problem> = {
    type: 'about:blank',
    title: STATUS_CODES[status] ?? error.code,
    status,
    code: error.code,
    detail: error.message,
    field,
  };
  if (error.code === 'unauthenticated') response.setHeader('WWW-Authenticate', 'Bearer');
  if (error.code === 'rate-limited' || error.code === 'unavailable') {
    response.setHeader('Retry-After', '1');
  }
  response.statusCode = status;
  response.setHeader('Content-Type', PROBLEM_TYPE).end(JSON.stringify(problem));
}
