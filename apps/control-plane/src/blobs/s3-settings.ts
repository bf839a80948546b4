import { z } from 'zod';
import { settingsSection } from '../runtime/settings.js';

const NEEDS = [
  ['HOTSEAT_S3_ENDPOINT', 'HOTSEAT_S3_BUCKET'],
  ['HOTSEAT_S3_PREFIX', 'HOTSEAT_S3_BUCKET'],
  ['HOTSEAT_S3_ACCESS_KEY_ID', 'HOTSEAT_S3_BUCKET'],
  ['HOTSEAT_S3_ACCESS_KEY_ID', 'HOTSEAT_S3_SECRET_ACCESS_KEY'],
  ['HOTSEAT_S3_SECRET_ACCESS_KEY', 'HOTSEAT_S3_ACCESS_KEY_ID'],
] as const;

const matching = (pattern: RegExp, like: string) => z.string().regex(pattern, `must be ${like}`);

export const S3_SETTINGS = settingsSection(
  {
    HOTSEAT_S3_BUCKET: matching(/^[\w.-]{3,255}$/, "a bucket's name, without s3://").optional(),
    HOTSEAT_S3_PREFIX: matching(/^(\w[\w.-]*(\/|$))+$/, 'a folder, as in fpga/blobs').optional(),
    HOTSEAT_S3_ENDPOINT: z
      .url({ protocol: /^https?$/, error: 'must be like https://HOST:PORT' })
      .optional(),
    HOTSEAT_S3_REGION: matching(/^[a-z0-9-]+$/i, 'like eu-west-1').default('us-east-1'),
    HOTSEAT_S3_ACCESS_KEY_ID: z.string().optional(),
    HOTSEAT_S3_SECRET_ACCESS_KEY: z.string().optional(),
  },
  (given) =>
    NEEDS.filter(([name, needed]) => given[name] && !given[needed]).map(
      ([name, needed]) => `${needed} must be set, since ${name} is`,
    ),
);

export type S3Settings = z.infer<typeof S3_SETTINGS>;
