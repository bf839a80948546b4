import { destination, pino, stdSerializers, type Logger } from 'pino';
import { messageOf } from '#errors';

/** Other fields are left out: Redis's errors carry the password, and Postgres's whole rows. */
function describe(error: unknown): object {
  if (!(error instanceof Error)) return { message: messageOf(error) };
  const { type, message, stack } = stdSerializers.err(error);
  const { code } = error as { code?: unknown };
  return { type, message, code, stack };
}

/** JSON lines on standard error. A class, so that Nest can inject it by type. */
export class Log {
  readonly debug: Logger['debug'];
  readonly info: Logger['info'];
  readonly warn: Logger['warn'];
  readonly error: Logger['error'];

  constructor(level: string) {
    const logger = pino(
      {
        name: 'control-plane',
        level,
        formatters: { level: (label) => ({ level: label }) },
        serializers: { err: describe },
      },
      destination({ fd: 2, sync: true }),
    );
    this.debug = logger.debug.bind(logger);
    this.info = logger.info.bind(logger);
    this.warn = logger.warn.bind(logger);
    this.error = logger.error.bind(logger);
  }
}
