import { z } from 'zod';
import { HotseatError } from '#errors';
import { Transport } from '#protocol';

const address = z.string().regex(/^(\[[0-9a-f:]+\]|[\w.-]+):\d{1,5}$/i, 'must be HOST:PORT');
const url = (schemes: RegExp, example: string) =>
  z.string({ error: `must be set, as in ${example}` }).regex(schemes, `must be like ${example}`);

const TEN_YEARS = 10 * 365 * 86_400;

export function seconds(standard: number, least = 0) {
  const error = `must be a number of seconds, from ${least} to ${TEN_YEARS}`;
  return z.coerce.number({ error }).min(least, error).max(TEN_YEARS, error).default(standard);
}

const ENVIRONMENT = z.object({
  DATABASE_URL: url(/^postgres(ql)?:\/\//, 'postgres://USER:PASSWORD@HOST/DATABASE'),
  REDIS_URL: url(/^rediss?:\/\//, 'redis://HOST:6379').optional(),
  HOTSEAT_ADMIN_TOKEN: z
    .string({ error: 'must be set to a secret, such as the output of "openssl rand -hex 32"' })
    .regex(/^[\x21-\x7e]{16,}$/, 'must be at least 16 characters, without spaces'),
  HOTSEAT_GRPC_LISTEN: address.default('127.0.0.1:7420'),
  HOTSEAT_HTTP_LISTEN: address.default('127.0.0.1:7421'),
  HOTSEAT_LOG: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  HOTSEAT_LEASE_SECONDS: seconds(15, 0.5),
  HOTSEAT_CHECKPOINT_SECONDS: seconds(300),
  HOTSEAT_MIN_RUN_SECONDS: seconds(1),
  HOTSEAT_TIME_SLICE_SECONDS: seconds(0),
  HOTSEAT_IDLE_SESSION_SECONDS: seconds(300),
  HOTSEAT_QUARANTINE_SECONDS: seconds(300),
  HOTSEAT_USAGE_HALF_LIFE_SECONDS: seconds(86_400, 3600),
});

/** The control plane's settings, under the names of their environment variables. */
export class Settings {
  readonly values: z.infer<typeof ENVIRONMENT>;
  readonly transport: Transport;

  constructor(readonly environment: Record<string, string | undefined>) {
    this.values = this.section(ENVIRONMENT);
    this.transport = new Transport(environment);
  }

  /** A feature's own settings. It reads them in a constructor, so a wrong one stops the start. */
  section<Schema extends z.ZodType>(schema: Schema): z.infer<Schema> {
    const given = Object.entries(this.environment).filter(([, value]) => value !== '');
    const parsed = schema.safeParse(Object.fromEntries(given));
    if (parsed.success) return parsed.data;
    const faults = parsed.error.issues.map(({ path, message }) => `${path.join('.')} ${message}`);
    throw new HotseatError('invalid-input', `wrong settings: ${faults.join('; ')}.`);
  }
}
