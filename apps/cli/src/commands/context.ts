import type { Command } from 'commander';
import path from 'node:path';
import { HotseatError } from '#errors';
import { DEFAULT_URL } from '../contexts/target.js';
import type { JsonOption } from '../output.js';
import { columns, print, printable } from '../service/printing.js';

const DEFAULT_NAME = 'default';
const NAME = /^[A-Za-z0-9][\w.-]{0,62}$/;

const store = () => import('../contexts/contexts-file.js');
const say = (line: string): void => console.log(printable(line));

async function login(address: string | undefined, flags: JsonOption & { ca?: string }) {
  const { HOTSEAT_CONTEXT, HOTSEAT_URL, HOTSEAT_TOKEN, HOTSEAT_TLS_CA } = process.env;
  const { readContexts, writeContexts } = await store();
  const before = await readContexts();
  const name = HOTSEAT_CONTEXT || (address ? undefined : before.current) || DEFAULT_NAME;
  if (!NAME.test(name)) {
    throw new HotseatError(
      'invalid-input',
      `context ${JSON.stringify(name)} must be named with 1 to 63 letters, digits, ".", "_" or "-".`,
    );
  }
  const known = before.contexts.find((context) => context.name === name);
  const url = (address || HOTSEAT_URL || known?.url || DEFAULT_URL).trim();
  if (known?.token && known.url !== url && !HOTSEAT_CONTEXT) {
    throw new HotseatError(
      'already-exists',
      `context ${name} holds a token for ${known.url}. Add --context NAME: a new name keeps both.`,
    );
  }
  const authority = flags.ca || HOTSEAT_TLS_CA || (known?.url === url ? known.ca : undefined);
  const ca = authority ? path.resolve(authority) : undefined;

  const { askForToken } = await import('../contexts/token-prompt.js');
  const token = await askForToken(url);
  const { AdminClient } = await import('#sdk');
  const client = new AdminClient({ url, token, tls: { ca } });
  const { role, holder } = await client.whoami().finally(() => client.close());

  // Read again, since the prompt may have waited for a long time.
  const others = (await readContexts()).contexts.filter((context) => context.name !== name);
  await writeContexts({ current: name, contexts: [...others, { name, url, token, ca }] });
  print(flags, { context: name, url, role, holder }, () =>
    printable(`Signed in to ${url} as ${holder ?? role}. The current context is ${name}.`),
  );
  if (HOTSEAT_TOKEN) console.error('HOTSEAT_TOKEN is set, and wins until you unset it.');
}

async function logout(): Promise<void> {
  const { chosenContext, readContexts, writeContexts } = await store();
  const saved = await readContexts();
  const context = chosenContext(saved);
  if (!context?.token) {
    say('No token is saved.');
    return;
  }
  delete context.token;
  await writeContexts(saved);
  say(`Forgot the token of context ${context.name}. It stays valid until it is revoked.`);
}

async function list(flags: JsonOption): Promise<void> {
  const { current, contexts } = await (await store()).readContexts();
  const shown = contexts.map(({ name, url, token, ca }) => ({
    ...{ name, url, current: name === current },
    ...{ signedIn: Boolean(token), ca: ca ?? null },
  }));
  print(flags, shown, () =>
    columns(
      ['name', 'current', 'url', 'signed in', 'authority'],
      shown.map((each) => [
        ...[each.name, each.current ? 'yes' : null, each.url],
        ...[each.signedIn ? 'yes' : 'no', each.ca],
      ]),
    ),
  );
}

async function use(name: string): Promise<void> {
  const { contextNamed, readContexts, writeContexts } = await store();
  const saved = await readContexts();
  const { url } = contextNamed(saved, name);
  await writeContexts({ ...saved, current: name });
  say(`The current context is ${name}, at ${url}.`);
}

async function remove(name: string): Promise<void> {
  const { contextNamed, readContexts, writeContexts } = await store();
  const saved = await readContexts();
  const doomed = contextNamed(saved, name);
  await writeContexts({
    current: saved.current === name ? undefined : saved.current,
    contexts: saved.contexts.filter((context) => context !== doomed),
  });
  say(`Deleted context ${name}.`);
}

export function register(program: Command): void {
  program
    .command('login')
    .description('check a token, and save it with its address as the current context')
    .argument('[url]', `HOST:PORT (default: HOTSEAT_URL, the context's own, or ${DEFAULT_URL})`)
    .option('--ca <file>', "trust this authority for the server's certificate")
    .option('--json', 'print {context, url, role, holder}')
    .addHelpText(
      'after',
      `
The token comes from a prompt, or from standard input. --context names the context.

Example:
  hotseat login grpcs://fpga.example.com:7420 --context work < token.txt`,
    )
    .action(login);

  program
    .command('logout')
    .description("forget a context's token, and keep its address")
    .addHelpText('after', '\nExample:\n  hotseat logout --context work')
    .action(logout);

  const context = program.command('context').description('choose among saved logins');
  context
    .command('list')
    .description('list the contexts, without their tokens')
    .option('--json', 'print them as a JSON array')
    .addHelpText('after', '\nExample:\n  hotseat context list')
    .action(list);
  const onOne = (name: string, description: string): Command =>
    context
      .command(name)
      .description(description)
      .argument('<name>', "the context's name")
      .addHelpText('after', `\nExample:\n  hotseat context ${name} work`);
  onOne('use', 'make a context the current one').action(use);
  onOne('delete', 'forget a context and its token').action(remove);
}
