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
  /** Unlocks the folder, and removes it if it is temporary. */
  release(): Promise<void>;
}

async function storedAdminToken(file: string): Promise<string> {
  if (!existsSync(file)) {
    const settings = { version: VERSION, adminToken: randomBytes(32).toString('hex') };
    await writeFile(`${file}.partial`, JSON.stringify(settings), { mode: 0o600, flush: true });
    await rename(`${file}.partial`, file);
  }
  const bytes = await readFile(file);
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
    return { path: folder, adminToken, release };
  } catch (error) {
    await release();
    if (error instanceof HotseatError) throw error;
    throw new HotseatError(
      'invalid-input',
      `cannot keep data in ${folder}: ${messageOf(error)}. Choose a folder that you can write to.`,
    );
  }
}
