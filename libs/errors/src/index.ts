/** The one error type for expected failures, and how each kind appears on each surface. */

const KINDS = {
  'invalid-input': { grpc: 'INVALID_ARGUMENT', http: 400, exit: 2 },
  unsupported: { grpc: 'INVALID_ARGUMENT', http: 422, exit: 2 },
  'too-large': { grpc: 'RESOURCE_EXHAUSTED', http: 413, exit: 2 },
  corrupt: { grpc: 'DATA_LOSS', http: 422, exit: 2 },
  'not-found': { grpc: 'NOT_FOUND', http: 404, exit: 3 },
  'already-exists': { grpc: 'ALREADY_EXISTS', http: 409, exit: 4 },
  /** Well formed, but not allowed here or in this state: an illegal move, a finished job. */
  refused: { grpc: 'FAILED_PRECONDITION', http: 409, exit: 4 },
  /** An order from an older epoch of a slot. */
  fenced: { grpc: 'ABORTED', http: 409, exit: 4 },
  /** A session has lost work, so what its earlier calls did may be undone. */
  'rolled-back': { grpc: 'ABORTED', http: 409, exit: 4 },
  unauthenticated: { grpc: 'UNAUTHENTICATED', http: 401, exit: 5 },
  forbidden: { grpc: 'PERMISSION_DENIED', http: 403, exit: 5 },
  'limit-exceeded': { grpc: 'RESOURCE_EXHAUSTED', http: 429, exit: 4 },
  /** Too many calls a second. Unlike other limits it passes by itself, and nothing was done. */
  'rate-limited': { grpc: 'RESOURCE_EXHAUSTED', http: 429, exit: 4 },
  unavailable: { grpc: 'UNAVAILABLE', http: 503, exit: 6 },
  timeout: { grpc: 'DEADLINE_EXCEEDED', http: 504, exit: 6 },
  cancelled: { grpc: 'CANCELLED', http: 499, exit: 1 },
  /** The tenant's circuit misbehaved, or its job ended without success. */
  'job-failed': { grpc: 'FAILED_PRECONDITION', http: 409, exit: 1 },
  /** The FPGA or its port reported an error. */
  device: { grpc: 'INTERNAL', http: 502, exit: 1 },
  internal: { grpc: 'INTERNAL', http: 500, exit: 1 },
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

  get grpcStatus(): (typeof KINDS)[ErrorCode]['grpc'] {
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
