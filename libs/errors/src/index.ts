/** The one error type for expected failures, and how each kind appears on each surface. */

const KINDS = {
  'invalid-input': { grpc: 3, http: 400, exit: 2 },
  unsupported: { grpc: 3, http: 422, exit: 2 },
  'too-large': { grpc: 8, http: 413, exit: 2 },
  corrupt: { grpc: 15, http: 422, exit: 2 },
  'not-found': { grpc: 5, http: 404, exit: 3 },
  'already-exists': { grpc: 6, http: 409, exit: 4 },
  /** Well formed, but not allowed here or in this state: an illegal move, a finished job. */
  refused: { grpc: 9, http: 409, exit: 4 },
  /** An order from an older epoch of a slot. */
  fenced: { grpc: 10, http: 409, exit: 4 },
  unauthenticated: { grpc: 16, http: 401, exit: 5 },
  forbidden: { grpc: 7, http: 403, exit: 5 },
  'limit-exceeded': { grpc: 8, http: 429, exit: 4 },
  unavailable: { grpc: 14, http: 503, exit: 6 },
  timeout: { grpc: 4, http: 504, exit: 6 },
  cancelled: { grpc: 1, http: 499, exit: 1 },
  /** The tenant's circuit misbehaved, or its job ended without success. */
  'job-failed': { grpc: 9, http: 409, exit: 1 },
  /** The FPGA or its port reported an error. */
  device: { grpc: 13, http: 502, exit: 1 },
  internal: { grpc: 13, http: 500, exit: 1 },
} as const;

export type ErrorCode = keyof typeof KINDS;

/** Its message names the cause and, where there is one, the remedy. */
export class HotseatError extends Error {
  override readonly name = 'HotseatError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }

  get grpcStatus(): number {
    return KINDS[this.code].grpc;
  }

  get httpStatus(): number {
    return KINDS[this.code].http;
  }

  get exitCode(): number {
    return KINDS[this.code].exit;
  }
}

export function isErrorCode(value: unknown): value is ErrorCode {
  return typeof value === 'string' && Object.hasOwn(KINDS, value);
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is HotseatError {
  return error instanceof HotseatError && codes.includes(error.code);
}

export function messageOf(error: unknown): string {
  const described = typeof error === 'object' && error !== null && 'message' in error;
  return String(described ? error.message : error);
}
