import { destination, pino, type Logger } from 'pino';

/** JSON lines on standard error. A class, so that Nest can inject it by type. */
export class Log {
  readonly debug: Logger['debug'];
  readonly info: Logger['info'];
  readonly warn: Logger['warn'];
  readonly error: Logger['error'];

  constructor(level: string) {
    const logger = pino(
      { name: 'control-plane', level, formatters: { level: (label) => ({ level: label }) } },
      destination({ fd: 2, sync: true }),
    );
    this.debug = logger.debug.bind(logger);
    this.info = logger.info.bind(logger);
    this.warn = logger.warn.bind(logger);
    this.error = logger.error.bind(logger);
  }
}
