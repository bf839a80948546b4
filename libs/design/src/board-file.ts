import { stringify } from 'yaml';
import { z } from 'zod';
import { parseYamlDocument } from '#document';
import { HotseatError } from '#errors';
import { requireKnownVersion } from './limits.js';
import { type Blame, fieldsOfShell, nameSchema, shellOfFields, shellSchema } from './shell-yaml.js';
import { defaultVirtualShell, defineShell, findSlot, type Shell } from './shell.js';

const VERSION = 1;
const DEFAULT_CLOCK_HZ = 1_000_000;

/** Templating tools quote numbers, and people capitalise keywords. */
const unquoted = (value: unknown): unknown =>
  typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
const lowered = (value: unknown): unknown =>
  typeof value === 'string' ? value.toLowerCase() : value;

const emulatorSchema = z.strictObject({
  kind: z.literal('emulator'),
  clockHz: z
    .preprocess(
      unquoted,
      z.union(
        [z.number().min(1), z.literal(Infinity)],
        'expected a number of cycles a second, at least 1, or .inf for no limit',
      ),
    )
    .default(DEFAULT_CLOCK_HZ),
  /** The emulator knows their names and values, and checks them when it starts. */
  switches: z.record(z.string(), z.union([z.boolean(), z.number(), z.string()])).default({}),
});

const drivers = z.discriminatedUnion(
  'kind',
  [emulatorSchema],
  'expected a driver that this release has: emulator',
);

/** How the agent reaches the board. */
export type DriverSettings = z.infer<typeof drivers>;

export interface BoardFile {
  /** Absent when whoever starts the agent names the board, so that one file can serve several. */
  name?: string;
  /** With only the slots that the board offers. */
  shell: Shell;
  driver: DriverSettings;
}

export const defaultDriver = (): DriverSettings => drivers.parse({ kind: 'emulator' });

export const defaultVirtualBoard = (): BoardFile => ({
  shell: defaultVirtualShell(),
  driver: defaultDriver(),
});

const versionSchema = z.preprocess(unquoted, z.int().positive());

function spellOutDriver(value: unknown): unknown {
  const fields = typeof value === 'string' ? { kind: value } : value;
  const hasKind = typeof fields === 'object' && fields !== null && 'kind' in fields;
  return hasKind ? { ...fields, kind: lowered(fields.kind) } : fields;
}

const fieldsSchema = z.strictObject({
  version: versionSchema.optional(),
  name: nameSchema.optional(),
  driver: z.preprocess(spellOutDriver, drivers).default(defaultDriver),
  slots: z.array(nameSchema).optional(),
  shell: z.union(
    [z.preprocess(lowered, z.literal('default')), shellSchema],
    'expected "default", or a part and its slots as hotseat board import writes them',
  ),
});

/** The board with only these of its shell's slots. */
function offering(shell: Shell, names: string[], blame: Blame): Shell {
  const slots = names.map((name, at) => blame(['slots', at], () => findSlot(shell, name)));
  return blame(['slots'], () => defineShell(shell.device, slots, shell.staticDigest));
}

const boardSchema = fieldsSchema.transform(
  ({ name, driver, slots, shell: fields }, context): BoardFile => {
    const blame: Blame = (path, step) => {
      try {
        return step();
      } catch (error) {
        if (error instanceof HotseatError)
          context.addIssue({ code: 'custom', path, message: error.message });
        throw error;
      }
    };
    try {
      const shell =
        fields === 'default'
          ? defaultVirtualShell()
          : shellOfFields(fields, (path, step) => blame(['shell', ...path], step));
      return { name, driver, shell: slots ? offering(shell, slots, blame) : shell };
    } catch (error) {
      if (error instanceof HotseatError) return z.NEVER;
      throw error;
    }
  },
);

export function parseBoardFile(bytes: Uint8Array, name: string): BoardFile {
  // A newer file is refused for its version, not for the first field that this release lacks.
  const checkVersion = (value: unknown): unknown => {
    const stated = z.object({ version: versionSchema }).safeParse(value);
    if (stated.success) requireKnownVersion(name, stated.data.version, VERSION);
    return value;
  };
  return parseYamlDocument(bytes, name, z.preprocess(checkVersion, boardSchema));
}

function shellFields(shell: Shell): object {
  const { digest, device, slots } = defaultVirtualShell();
  if (shell.digest === digest) return { shell: 'default' };
  const names = shell.slots.map(({ name }) => name);
  const offered = slots.filter(({ name }) => names.includes(name));
  const partOfDefault = offered.length > 0 && defineShell(device, offered).digest === shell.digest;
  return partOfDefault ? { slots: names, shell: 'default' } : { shell: fieldsOfShell(shell) };
}

export function formatBoardFile({ name, shell, driver }: BoardFile): string {
  const fields = { version: VERSION, name, driver, ...shellFields(shell) };
  const heading = '# A Hotseat board file. `hotseat board show FILE` checks and describes it.\n';
  return heading + stringify(fields, { lineWidth: 0, aliasDuplicateObjects: false });
}
