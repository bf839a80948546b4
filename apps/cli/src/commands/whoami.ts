import type { Command } from 'commander';
import type { JsonOption } from '../output.js';
import { asAdmin, withExample } from '../service/clients.js';
import { details, print, timeText } from '../service/printing.js';

const show = (options: JsonOption): Promise<void> =>
  asAdmin(async (admin) => {
    const identity = await admin.whoami();
    print(options, identity, () =>
      details({
        role: identity.role,
        [identity.role === 'agent' ? 'board' : 'tenant']: identity.holder,
        'token id': identity.tokenId,
        label: identity.label,
        expires: timeText(identity.expiresAt) ?? 'never',
      }),
    );
  });

export function register(program: Command): void {
  program
    .command('whoami')
    .description('show whose token this is, and when it expires')
    .option('--json', 'print {role, holder, tokenId, label, expiresAt}')
    .addHelpText('after', withExample('hotseat whoami'))
    .action(show);
}
