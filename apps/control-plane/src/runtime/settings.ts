import { z } from 'zod';
import { HotseatError } from '#errors';
import { Transport } from '#protocol';

export type Environment = Record<string, string | undefined>;
/** Finds the faults that lie between settings. */
type CrossCheck = (given: Environment) => string[];

const sections: { schema: z.ZodObject; crossCheck?: CrossCheck }[] = [];

/** Declares a feature's settings when its module loads, so that all can be checked at once. */
export function settingsSection<Shape extends z.ZodRawShape>(
  shape: Shape,
  crossCheck?: CrossCheck,
) {
  const schema = z.object(shape);
  sections.push({ schema, crossCheck });
  return schema;
}

export const declaredSettings = (): string[] =>
  sections.flatMap(({ schema }) => Object.keys(schema.shape));

const parse = <Schema extends z.ZodType>(schema: Schema, environment: Environment) =>
  schema.safeParse(Object.fromEntries(Object.entries(environment).filter(([, value]) => value)));

const described = (error: z.ZodError | undefined): string[] =>
  error?.issues.map(({ path, message }) => `${path.join('.')} ${message}`) ?? [];

export const faultsIn = (environment: Environment): string[] =>
  sections.flatMap(({ schema, crossCheck }) => [
    ...described(parse(schema, environment).error),
    ...(crossCheck?.(environment) ?? []),
  ]);

export function readSection<Schema extends z.ZodType>(
  schema: Schema,
  environment: Environment,
): z.infer<Schema> {
  const parsed = parse(schema, environment);
  if (parsed.success) return parsed.data;
  throw new HotseatError('invalid-input', `wrong settings: ${described(parsed.error).join('; ')}.`);
}

const MAX_PORT = 65_535;
const address = z.string().refine((text) => {
  const port = /^(?:\[[0-9a-f:]+\]|[\w.-]+):(\d{1,5})$/i.exec(text)?.[1];
  return Number(port) <= MAX_PORT;
}, 'must be HOST:PORT');
const url = (schemes: RegExp, example: string) =>
  z.string({ error: `must be set, as in ${example}` }).refine(
    // A URL for a Unix socket may have a user and no host, which the URL standard does not allow.
    (text) => schemes.test(text) && URL.canParse(text.replace('@/', '@localhost/')),
    `must be like ${example}, with any special characters in a password percent-encoded`,
  );

const TEN_YEARS = 10 * 365 * 86_400;

export function seconds(standard: number, least = 0, most = TEN_YEARS) {
  const error = `must be a number of seconds, from ${least} to ${most}`;
  return z.coerce.number({ error }).min(least, error).max(most, error).default(standard);
}

export const secret = z
  .string({ error: 'must be set to a secret, such as the output of "openssl rand -hex 32"' })
  .regex(/^[\x21-\x7e]{16,}$/, 'must be at least 16 characters, without spaces');

export const LISTENERS = {
  HOTSEAT_GRPC_LISTEN: address.default('127.0.0.1:7420'),
  HOTSEAT_HTTP_LISTEN: address.default('127.0.0.1:7421'),
};

export const DATABASE_SETTINGS = z.object({
  DATABASE_URL: url(/^postgres(ql)?:\/\//, 'postgres://USER:PASSWORD@HOST/DATABASE'),
  REDIS_URL: url(/^rediss?:\/\//, 'redis://HOST:6379').optional(),
});

const LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

const ENVIRONMENT = settingsSection({
  ...DATABASE_SETTINGS.shape,
  ...LISTENERS,
  HOTSEAT_ADMIN_TOKEN: secret,
  HOTSEAT_LOG: z.enum(LEVELS, `must be one of ${LEVELS.join(', ')}`).default('info'),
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

  constructor(readonly environment: Environment) {
    this.values = this.section(ENVIRONMENT);
    this.transport = new Transport(environment);
  }

  /** A feature's own settings, which it has declared with `settingsSection`. */
  section<Schema extends z.ZodType>(schema: Schema): z.infer<Schema> {
    return readSection(schema, this.environment);
  }
}
