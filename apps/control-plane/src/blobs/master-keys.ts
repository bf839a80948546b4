import { createHmac } from 'node:crypto';
import { z } from 'zod';
import { type Settings, settingsSection } from '../runtime/settings.js';

export interface MasterKey {
  bytes: Buffer;
  /** Names the key in the database and in messages, and reveals nothing of it. */
  fingerprint: string;
}

const FINGERPRINT_DIGITS = 16;
const HOW =
  'must be 64 hex digits. Make a key once with "openssl rand -hex 32", and keep a copy: stored designs and snapshots cannot be read without it';

const masterKey = z
  .string({ error: HOW })
  .trim()
  .regex(/^[0-9a-f]{64}$/i, HOW)
  .transform((hex): MasterKey => {
    const bytes = Buffer.from(hex, 'hex');
    const mac = createHmac('sha256', bytes).update('hotseat master key fingerprint').digest('hex');
    return { bytes, fingerprint: mac.slice(0, FINGERPRINT_DIGITS) };
  });

const SETTINGS = settingsSection({
  HOTSEAT_MASTER_KEY: masterKey,
  HOTSEAT_PREVIOUS_MASTER_KEY: masterKey.optional(),
});

/** The key to use, and after it the one that it replaces, if any. */
export function readMasterKeys(settings: Settings): MasterKey[] {
  const { HOTSEAT_MASTER_KEY: current, HOTSEAT_PREVIOUS_MASTER_KEY: previous } =
    settings.section(SETTINGS);
  return previous ? [current, previous] : [current];
}
