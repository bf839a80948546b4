import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { stringify } from 'yaml';
import { z } from 'zod';
import { MAX_DOCUMENT_BYTES, parseYamlDocument } from '#document';
import { HotseatError } from '#errors';
import { readInput, writeOutput } from '../files.js';

const VERSION = 1;
const PRIVATE = { file: 0o600, folder: 0o700 };

/** Checked alone and first, since a newer format may hold fields that this one would refuse. */
const VERSIONED = z.object({ version: z.int().positive() });

const text = z.string().trim().min(1);
const CONTEXT = z.strictObject({
  name: text,
  url: text,
  token: text.nullish(),
  ca: text.nullish(),
});
const FILE = z.strictObject({
  version: z.unknown(),
  current: text.nullish(),
  contexts: z
    .array(CONTEXT)
    .refine((all) => new Set(all.map(({ name }) => name)).size === all.length, {
      error: 'has two contexts of one name. Rename one',
    }),
});

export type Context = z.output<typeof CONTEXT>;
export type Contexts = Omit<z.output<typeof FILE>, 'version'>;

export const contextsFile = (): string =>
  path.join(
    process.env.XDG_CONFIG_HOME || path.join(os.homedir(), '.config'),
    'hotseat/contexts.yaml',
  );

export async function readContexts(): Promise<Contexts> {
  const file = contextsFile();
  if (!existsSync(file)) return { contexts: [] };
  const bytes = await readInput(file, MAX_DOCUMENT_BYTES);
  const { version } = parseYamlDocument(bytes, file, VERSIONED);
  if (version > VERSION) {
    throw new HotseatError(
      'unsupported',
      `${file} has format version ${version}, and this release reads up to version ${VERSION}. Upgrade Hotseat.`,
    );
  }
  return parseYamlDocument(bytes, file, FILE);
}

export async function writeContexts({ current, contexts }: Contexts): Promise<void> {
  const file = contextsFile();
  // If this fails, so does the write, with a better message.
  await mkdir(path.dirname(file), { recursive: true, mode: PRIVATE.folder }).catch(() => undefined);
  await writeOutput(file, stringify({ version: VERSION, current, contexts }), PRIVATE.file);
}

export function contextNamed({ contexts }: Contexts, name: string): Context {
  const found = contexts.find((context) => context.name === name);
  if (found) return found;
  throw new HotseatError(
    'not-found',
    `there is no context ${JSON.stringify(name)}. See "hotseat context list", or make it with "hotseat login".`,
  );
}

/** The one that `--context` or `HOTSEAT_CONTEXT` names, or else the current one. */
export function chosenContext(saved: Contexts): Context | undefined {
  const name = process.env.HOTSEAT_CONTEXT || saved.current;
  return name ? contextNamed(saved, name) : undefined;
}
