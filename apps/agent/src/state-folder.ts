import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import type { Server } from 'node:net';
import path from 'node:path';
import type { Logger } from 'pino';
import { z } from 'zod';
import { hasCode, HotseatError, messageOf } from '#errors';
import { lockFolder, OWNER_ONLY } from './folder-lock.js';

/** Of the folder as a whole. Each JSON file states it. */
const VERSION = 1;
const OWNER_ONLY_FOLDER = 0o700;
/** Without this file, the others mean nothing. */
export const IDENTITY_FILE = 'agent.json';
const OUR_FILES = /^(agent\.json|slot-\d+\.(json|journal|snapshot))(\.new)?$/;

/**
 * The files that outlive an agent. They are never synced: they must outlast the process, but not a
 * power cut, which clears the FPGA too. After a failed write the agent goes on without them.
 */
export class StateFolder {
  private abandoned = false;

  private constructor(
    readonly path: string,
    private readonly lock: Server,
    private readonly logger: Logger,
  ) {}

  static async open(given: string, logger: Logger): Promise<StateFolder> {
    const folder = path.resolve(given);
    try {
      mkdirSync(folder, { recursive: true, mode: OWNER_ONLY_FOLDER });
      return new StateFolder(folder, await lockFolder(folder), logger);
    } catch (cause) {
      if (cause instanceof HotseatError) throw cause;
      throw new HotseatError(
        'invalid-input',
        `cannot keep state in ${folder} (${messageOf(cause)}). Give --state a local folder that this user may write to.`,
        { cause },
      );
    }
  }

  read(name: string): Buffer | undefined {
    const file = path.join(this.path, name);
    return existsSync(file) ? readFileSync(file) : undefined;
  }

  /** Nothing if the file is missing or damaged. */
  readJson<T>(name: string, schema: z.ZodType<T>): T | undefined {
    const text = this.read(name)?.toString();
    if (text === undefined) return undefined;
    try {
      const value: unknown = JSON.parse(text);
      const { version } = z.object({ version: z.int() }).parse(value);
      if (version <= VERSION) return schema.parse(value);
      throw new HotseatError(
        'unsupported',
        `${path.join(this.path, name)} has version ${version}, and this release reads up to ${VERSION}. Upgrade Hotseat, or give --state an empty folder.`,
      );
    } catch (error) {
      if (hasCode(error, 'unsupported')) throw error;
      this.logger.warn({ file: name }, 'a state file is damaged');
      return undefined;
    }
  }

  writeJson(name: string, value: object): void {
    this.replace(name, JSON.stringify({ version: VERSION, ...value }));
  }

  replace(name: string, content: string | Uint8Array): void {
    this.change(name, (file) => {
      writeFileSync(`${file}.new`, content, { mode: OWNER_ONLY });
      renameSync(`${file}.new`, file);
    });
  }

  append(name: string, text: string): void {
    this.change(name, (file) => appendFileSync(file, text, { mode: OWNER_ONLY }));
  }

  remove(name: string): void {
    this.change(name, (file) => rmSync(file, { force: true }));
  }

  empty(): void {
    this.change(IDENTITY_FILE, (identity) => {
      rmSync(identity, { force: true });
      for (const name of readdirSync(this.path)) if (OUR_FILES.test(name)) this.remove(name);
    });
  }

  close(): void {
    this.abandoned = true;
    this.lock.close();
  }

  private change(name: string, write: (file: string) => void): void {
    if (this.abandoned) return;
    try {
      write(path.join(this.path, name));
    } catch (error) {
      // A journal that has fallen behind must never be believed. If this fails too, so does the job.
      rmSync(path.join(this.path, IDENTITY_FILE), { force: true });
      this.abandoned = true;
      this.logger.error(
        { error: messageOf(error) },
        'cannot write the state folder, so a restarted agent will adopt nothing',
      );
    }
  }
}
