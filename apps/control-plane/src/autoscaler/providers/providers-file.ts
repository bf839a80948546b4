import { readFileSync } from 'node:fs';
import path from 'node:path';
import { z } from 'zod';
import { type BoardFile, defaultVirtualBoard, parseBoardFile } from '#design';
import { parseYamlDocument } from '#document';
import { HotseatError, messageOf } from '#errors';
import { isName } from '../../database/names.js';
import { CommandProvider } from './command-provider.js';
import { LocalProvider } from './local-provider.js';
import { inheritable, type Provider } from './provider.js';

const VERSION = 1;
/** Each is a process on the control plane's machine. */
const LOCAL_LIMIT = 16;
const FOR_LOCAL_AGENTS = ['HOTSEAT_LOG', 'HOTSEAT_TRACE_CLOCKS', 'HOTSEAT_ALLOW_PLAINTEXT'];

const name = z.string().refine(isName, 'expected 1 to 63 letters, digits, ".", "_" or "-"');
const word = z.union([z.string(), z.number()]).transform(String);
const SHARED = {
  boardFile: z.string().min(1).optional(),
  env: z.record(z.string(), word).default({}),
  timeoutSeconds: z.number().positive().max(86_400).default(120),
};
const LOCAL = z.strictObject({
  kind: z.literal('local'),
  ...SHARED,
  maxBoards: z.int().positive().default(LOCAL_LIMIT),
});
const COMMAND = z.strictObject({
  kind: z.literal('command'),
  ...SHARED,
  command: z.array(word, 'expected a list: the program, then its arguments').min(1),
  boards: z.array(name).min(1).optional(),
  maxBoards: z.int().positive().optional(),
});
const ENTRY = z.discriminatedUnion('kind', [LOCAL, COMMAND], 'expected local or command');
const VERSIONED = z.object({ version: z.int().positive().default(VERSION) });
const FILE = z.strictObject({ ...VERSIONED.shape, providers: z.record(name, ENTRY) });

function read(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    const message = `cannot read ${file}: ${messageOf(error)}. Check HOTSEAT_PROVIDERS and the paths in it.`;
    throw new HotseatError('invalid-input', message);
  }
}

function create(entry: z.infer<typeof ENTRY>, folder: string, own: NodeJS.ProcessEnv): Provider {
  const file = entry.boardFile && path.resolve(folder, entry.boardFile);
  const board: BoardFile | undefined = file ? parseBoardFile(read(file), file) : undefined;
  const timeoutMs = entry.timeoutSeconds * 1000;
  if (entry.kind === 'command') {
    const { command, boards: names, maxBoards: limit = Infinity } = entry;
    const env = { ...inheritable(own), ...entry.env };
    return new CommandProvider({
      command,
      folder,
      env,
      timeoutMs,
      limit,
      names,
      shell: board?.shell,
    });
  }
  if (own.HOTSEAT_TLS_CERT) {
    throw new HotseatError(
      'invalid-input',
      'a local provider cannot work under TLS, where each board needs its own certificate. Use a command provider in HOTSEAT_PROVIDERS.',
    );
  }
  const shared = Object.fromEntries(FOR_LOCAL_AGENTS.map((key) => [key, own[key]]));
  const env = { ...inheritable(own), ...shared, ...entry.env };
  const limit = entry.maxBoards;
  return new LocalProvider({ board: board ?? defaultVirtualBoard(), env, timeoutMs, limit });
}

/** The providers that `file` lists; without a file, just `local`, with the default virtual board. */
export function readProviders(
  file: string | undefined,
  environment: NodeJS.ProcessEnv,
): Map<string, Provider> {
  if (file === undefined && environment.HOTSEAT_TLS_CERT) return new Map();
  if (file === undefined)
    return new Map([['local', create(LOCAL.parse({ kind: 'local' }), '.', environment)]]);
  const bytes = read(file);
  const { version } = parseYamlDocument(bytes, file, VERSIONED);
  if (version > VERSION) {
    throw new HotseatError(
      'unsupported',
      `${file} has format version ${version}, and this release reads up to version ${VERSION}. Upgrade Hotseat.`,
    );
  }
  const folder = path.dirname(path.resolve(file));
  const entries = Object.entries(parseYamlDocument(bytes, file, FILE).providers);
  return new Map(entries.map(([key, entry]) => [key, create(entry, folder, environment)]));
}
