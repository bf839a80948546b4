import { stringify } from 'yaml';
import { z } from 'zod';
import { parseYamlDocument } from '#document';
import { HotseatError } from '#errors';
import { fitControl } from './control-rules.js';
import { HEX_DIGEST } from './digest.js';
import { defaultDriver, driverSchema, type DriverSettings } from './driver-settings.js';
import { requireSuitable } from './driver-table.js';
import { requireKnownVersion } from './limits.js';
import { type LoadSettings, loadsSchema } from './load-settings.js';
import { type Blame, fieldsOfShell, nameSchema, shellOfFields, shellSchema } from './shell-yaml.js';
import { defaultVirtualShell, defineShell, findSlot, type Shell } from './shell.js';
import { type Silicon, siliconSchema } from './silicon.js';
import { lowered, truth, unquoted } from './yaml-scalars.js';

const VERSION = 1;

export interface BoardFile {
  /** Absent when whoever starts the agent names the board, so that one file can serve several. */
  name?: string;
  /** With only the slots that the board offers. */
  shell: Shell;
  driver: DriverSettings;
  /** Only the facts that the file states. `siliconOf` gives them all. */
  silicon?: Partial<Silicon>;
  /** The verdict of `hotseat board selftest`, and the digest of the shell that it ran on. */
  selftest?: { passed: boolean; shell: string };
  /** The operator's word that jobs may be saved here without a passed self-test. */
  allowUntestedSaves?: boolean;
  /** Only what the file states. The rest is as in `DEFAULT_LOADS`. */
  loads?: Partial<LoadSettings>;
}

export const defaultVirtualBoard = (): BoardFile => ({
  shell: defaultVirtualShell(),
  driver: defaultDriver(),
});

const versionSchema = z.preprocess(unquoted, z.int().positive());

const fieldsSchema = z.strictObject({
  version: versionSchema.optional(),
  name: nameSchema.optional(),
  driver: driverSchema.default(defaultDriver),
  silicon: siliconSchema.optional(),
  selftest: z
    .strictObject({
      passed: truth,
      shell: z.preprocess(
        lowered,
        z
          .string()
          .regex(HEX_DIGEST, 'expected the 64 hex digits that hotseat board selftest printed'),
      ),
    })
    .optional(),
  allowUntestedSaves: truth.optional(),
  loads: loadsSchema.optional(),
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
  (
    { name, driver, slots, shell: fields, silicon, selftest, allowUntestedSaves, loads },
    context,
  ): BoardFile => {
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
      const whole =
        fields === 'default'
          ? defaultVirtualShell()
          : shellOfFields(fields, (path, step) => blame(['shell', ...path], step));
      const shell = slots ? offering(whole, slots, blame) : whole;
      blame(['driver'], () => requireSuitable(driver, shell));
      const fitted = fitControl(driver, { whole, offered: shell }, blame);
      return { name, driver: fitted, shell, silicon, selftest, allowUntestedSaves, loads };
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
  const names = shell.slots.map(({ name }) => name);
  const inOrder = slots.every(({ name }, at) => name === names[at]);
  if (shell.digest === digest && inOrder) return { shell: 'default' };
  const offered = slots.filter(({ name }) => names.includes(name));
  const partOfDefault = offered.length > 0 && defineShell(device, offered).digest === shell.digest;
  return partOfDefault ? { slots: names, shell: 'default' } : { shell: fieldsOfShell(shell) };
}

export function formatBoardFile(board: BoardFile): string {
  const { name, shell, driver, silicon, selftest, allowUntestedSaves, loads } = board;
  const settings = { name, driver, silicon, selftest, allowUntestedSaves, loads };
  const fields = { version: VERSION, ...settings, ...shellFields(shell) };
  const heading = '# A Hotseat board file. `hotseat board show FILE` checks and describes it.\n';
  return heading + stringify(fields, { lineWidth: 0, aliasDuplicateObjects: false });
}
