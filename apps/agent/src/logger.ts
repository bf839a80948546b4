import { destination, levels, type Logger, pino } from 'pino';
import { HotseatError } from '#errors';

const STANDARD_ERROR = 2;

/** JSON lines on standard error. */
export function createLogger(level = 'info'): Logger {
  const known = [...Object.keys(levels.values), 'silent'];
  if (!known.includes(level.toLowerCase())) {
    throw new HotseatError(
      'invalid-input',
      `"${level}" is not a log level. Set HOTSEAT_LOG to one of ${known.join(', ')}.`,
    );
  }
  return pino(
    { name: 'agent', level: level.toLowerCase() },
    destination({ dest: STANDARD_ERROR, sync: true }),
  );
}
