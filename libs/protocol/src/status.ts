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

function adviceOn(details: string): string {
  if (/certificate|_CERT|altnames/i.test(details))
    return 'A certificate was refused: check HOTSEAT_TLS_CA, and the name that the server goes by';
  if (/wrong version number|packet length too long/i.test(details))
    return 'The server does not use TLS: leave out grpcs:// and HOTSEAT_TLS_CA';
  const advice = 'Check the address, and that the server runs';
  if (/ECONNREFUSED|Name resolution/i.test(details)) return advice;
  return `${advice}. If it uses TLS, set HOTSEAT_TLS_CA or use grpcs://`;
}

export function fromStatus(error: ServiceError, address: string): HotseatError {
  const [ours] = (error.metadata as Metadata | undefined)?.get(CODE_TRAILER) ?? [];
  if (isErrorCode(ours)) return new HotseatError(ours, error.details);
  const code = TRANSPORT_CODES[error.code] ?? (ours ? 'internal' : 'unavailable');
  const message =
    code === 'unavailable'
      ? `cannot reach ${address}. ${adviceOn(error.details)} (${error.details.trim()})`
      : `the call to ${address} failed: ${error.details}`;
  return new HotseatError(code, message, { cause: error });
}
