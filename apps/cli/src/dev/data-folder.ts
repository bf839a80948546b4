import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { z } from 'zod';
import { parseYamlDocument } from '#document';
import { HotseatError, messageOf } from '#errors';
import { lockDirectory } from '#local-postgres';

const VERSION = 1;
const VERSIONED = z.object({ version: z.int().positive() });
const SETTINGS = z.object({ adminToken: z.string() });

export interface DataFolder {
  path: string;
  adminToken: string;
  masterKey: string;
  /** Unlocks the folder, and removes it if it is temporary. */
  release(): Promise<void>;
}

const newSecret = (): string => randomBytes(32).toString('hex');

/** Reads a private file, which the first run makes with `content`. */
async function kept(file: string, content: string): Promise<Buffer> {
  if (!existsSync(file)) {
    await writeFile(`${file}.partial`, content, { mode: 0o600, flush: true });
    await rename(`${file}.partial`, file);
  }
  return readFile(file);
}

async function storedAdminToken(file: string): Promise<string> {
  const bytes = await kept(file, JSON.stringify({ version: VERSION, adminToken: newSecret() }));
  const { version } = parseYamlDocument(bytes, file, VERSIONED);
  if (version > VERSION) {
    throw new HotseatError(
      'unsupported',
      `${file} has format version ${version}, and this release reads up to version ${VERSION}. Upgrade Hotseat.`,
    );
  }
  return parseYamlDocument(bytes, file, SETTINGS).adminToken;
}

/** Claims the folder, or with none given a temporary one. */
export async function openDataFolder(given: string | undefined): Promise<DataFolder> {
  const folder = path.resolve(given ?? (await mkdtemp(path.join(os.tmpdir(), 'hotseat-dev-'))));
  let unlock: (() => void) | undefined;
  const release = async (): Promise<void> => {
    unlock?.();
    if (given === undefined) await rm(folder, { recursive: true, force: true });
  };
  try {
    await mkdir(folder, { recursive: true });
    unlock = lockDirectory(folder);
    const adminToken = await storedAdminToken(path.join(folder, 'dev.json'));
    const masterKey = String(await kept(path.join(folder, 'master.key'), `${newSecret()}\n`));
    return { path: folder, adminToken, masterKey, release };
  } catch (error) {
    await release();
    if (error instanceof HotseatError) throw error;
    throw new HotseatError(
      'invalid-input',
      `cannot keep data in ${folder}: ${messageOf(error)}. Choose a folder that you can write to.`,
    );
  }
}
