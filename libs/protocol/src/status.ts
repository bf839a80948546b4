import { Metadata, status, type ServiceError, type StatusObject } from '@grpc/grpc-js';
import { HotseatError, isErrorCode, type ErrorCode } from '#errors';

const CODE_TRAILER = 'hotseat-code';
/** HTTP/2 peers drop trailers that are much longer. */
const MAX_DETAILS = 2000;

/** For failures of the transport, which carry no trailer of ours. */
const TRANSPORT_CODES: Partial<Record<status, ErrorCode>> = {
  [status.CANCELLED]: 'cancelled',
  [status.DEADLINE_EXCEEDED]: 'timeout',
  [status.RESOURCE_EXHAUSTED]: 'too-large',
  [status.UNIMPLEMENTED]: 'unsupported',
};

export function toStatus(error: HotseatError): StatusObject {
  const metadata = new Metadata();
  metadata.set(CODE_TRAILER, error.code);
  const details = Buffer.from(error.message.slice(0, MAX_DETAILS)).toString();
  return { code: status[error.grpcStatus], details, metadata };
}

export function fromStatus(error: ServiceError, address: string): HotseatError {
  const [ours] = (error.metadata as Metadata | undefined)?.get(CODE_TRAILER) ?? [];
  if (isErrorCode(ours)) return new HotseatError(ours, error.details);
  const code = TRANSPORT_CODES[error.code] ?? (ours ? 'internal' : 'unavailable');
  const message =
    code === 'unavailable'
      ? `cannot reach ${address}. Check the address, and that the server runs (${error.details.trim()})`
      : `the call to ${address} failed: ${error.details}`;
  return new HotseatError(code, message, { cause: error });
}
