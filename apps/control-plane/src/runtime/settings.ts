import { z } from 'zod';
import { HotseatError } from '#errors';

const address = z.string().regex(/^(\[[0-9a-f:]+\]|[\w.-]+):\d{1,5}$/i, 'must be HOST:PORT');
const url = (schemes: RegExp, example: string) =>
  z.string({ error: `must be set, as in ${example}` }).regex(schemes, `must be like ${example}`);

const ENVIRONMENT = z.object({
  DATABASE_URL: url(/^postgres(ql)?:\/\//, 'postgres://USER:PASSWORD@HOST/DATABASE'),
  REDIS_URL: url(/^rediss?:\/\//, 'redis://HOST:6379').optional(),
  HOTSEAT_ADMIN_TOKEN: z
    .string({ error: 'must be set to a secret, such as the output of "openssl rand -hex 32"' })
    .regex(/^[\x21-\x7e]{16,}$/, 'must be at least 16 characters, without spaces'),
  HOTSEAT_GRPC_LISTEN: address.default('127.0.0.1:7420'),
  HOTSEAT_HTTP_LISTEN: address.default('127.0.0.1:7421'),
  HOTSEAT_LOG: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  HOTSEAT_LEASE_MS: z.coerce.number().int().min(500).default(15_000),
});

/** The control plane's settings, under the names of their environment variables. */
export class Settings {
  readonly values: z.infer<typeof ENVIRONMENT>;

  constructor(environment: Record<string, string | undefined>) {
    const given = Object.entries(environment).filter(([, value]) => value !== '');
    const parsed = ENVIRONMENT.safeParse(Object.fromEntries(given));
    if (!parsed.success) {
      const faults = parsed.error.issues.map(({ path, message }) => `${path.join('.')} ${message}`);
      throw new HotseatError('invalid-input', `wrong settings: ${faults.join('; ')}.`);
    }
    this.values = parsed.data;
  }
}
