import { type Command, Option } from 'commander';
import { HotseatError } from '#errors';
import type { Role, TokenInfo } from '#sdk';
import type { JsonOption } from '../output.js';
import { asAdmin, withExample } from '../service/clients.js';
import { columns, print, timeText } from '../service/printing.js';

interface HolderOptions extends JsonOption {
  tenant?: string;
  board?: string;
  admin?: boolean;
}

const withHolder = (command: Command): Command =>
  command
    .addOption(new Option('--tenant <name>', 'for this tenant').conflicts(['board', 'admin']))
    .addOption(new Option('--board <name>', "for this board's agent").conflicts('admin'))
    .option('--admin', 'for an admin');

function holderOf(options: HolderOptions): { role: Role; holder?: string } | undefined {
  if (options.tenant !== undefined) return { role: 'tenant', holder: options.tenant };
  if (options.board !== undefined) return { role: 'agent', holder: options.board };
  return options.admin ? { role: 'admin' } : undefined;
}

function stateOf({ revokedAt, expiresAt }: TokenInfo): string {
  if (revokedAt) return 'revoked';
  return expiresAt && expiresAt <= new Date() ? 'expired' : 'valid';
}

async function create(options: HolderOptions & { label?: string; lifetime?: string }) {
  const holder = holderOf(options);
  if (!holder) {
    const message = 'say whose token it is, with --tenant NAME, --board NAME or --admin.';
    throw new HotseatError('invalid-input', message);
  }
  const { parseDuration } = await import('#jobfile');
  const { label, lifetime } = options;
  const lifetimeSeconds =
    lifetime === undefined ? undefined : parseDuration('--lifetime', lifetime);
  await asAdmin(async (admin) => {
    const created = await admin.createToken({ ...holder, label, lifetimeSeconds });
    print(options, created, () => created.token);
  });
}

const list = (options: HolderOptions & { all?: boolean }): Promise<void> =>
  asAdmin(async (admin) => {
    const tokens = await admin.listTokens({ ...holderOf(options), includeEnded: options.all });
    print(options, tokens, () =>
      columns(
        ['id', 'role', 'holder', 'state', 'expires', 'last used', 'label'],
        tokens.map((token) => [
          token.id,
          token.role,
          token.holder,
          stateOf(token),
          timeText(token.expiresAt),
          timeText(token.lastUsedAt),
          token.label,
        ]),
      ),
    );
  });

const revoke = (id: string, options: JsonOption): Promise<void> =>
  asAdmin(async (admin) => {
    const token = await admin.revokeToken(id);
    print(options, token, () => `revoked ${token.id}`);
  });

export function register(program: Command): void {
  const token = program.command('token').description("manage tokens, with an admin's token");

  withHolder(token.command('create'))
    .description('create a token and print it, which is done only this once')
    .option('--label <text>', 'what it is for')
    .option('--lifetime <duration>', 'such as 12h or 90d (default: it does not expire)')
    .option('--json', 'print its description, with its {id} and {token}')
    .addHelpText('after', withExample('hotseat token create --tenant alice --lifetime 90d'))
    .action(create);

  withHolder(token.command('list'))
    .description('list the valid tokens, without their secrets')
    .option('--all', 'include those that have expired or been revoked')
    .option('--json', 'print them as a JSON array')
    .addHelpText('after', withExample('hotseat token list --tenant alice'))
    .action(list);

  token
    .command('revoke')
    .description('end a token, and the calls that are open with it')
    .argument('<id>', 'from "hotseat token list" or "hotseat whoami"')
    .option('--json', 'print its description as JSON')
    .addHelpText('after', withExample('hotseat token revoke 019b3a6e-5c1f-7d20-9a44-0c7e51f2b8d3'))
    .action(revoke);
}
