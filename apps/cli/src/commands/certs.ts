import { type Command, InvalidArgumentError } from 'commander';
import type { TlsFiles } from '../certs/authority.js';
import { type JsonOption, report } from '../output.js';
import { repeated } from '../service/arguments.js';

interface Options extends JsonOption {
  dir: string;
  days: number;
}

const MAX_DAYS = 36_500;

function days(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_DAYS) return Number(text);
  throw new InvalidArgumentError(`Give a whole number of days, from 1 to ${MAX_DAYS}.`);
}

const authority = () => import('../certs/authority.js');

function show(options: Options, { ca, cert, key }: TlsFiles): void {
  report(
    options,
    { ca, cert, key },
    () => `HOTSEAT_TLS_CA=${ca}\nHOTSEAT_TLS_CERT=${cert}\nHOTSEAT_TLS_KEY=${key}`,
  );
}

export function register(program: Command): void {
  const certs = program
    .command('certs')
    .description('make the certificates for TLS')
    .addHelpText(
      'after',
      `
Tenants need only ca.crt, as HOTSEAT_TLS_CA. No server needs ca.key: keep it apart.
To renew a certificate, issue it again and restart its process.

Example:
  hotseat certs init
  hotseat certs control-plane --host fpga.example.org
  hotseat certs board rack1-a`,
    );
  const subcommand = (name: string, description: string, standardDays: number): Command =>
    certs
      .command(name)
      .description(description)
      .option('--dir <folder>', "the authority's folder", 'certs')
      .option('--days <count>', 'how long the certificate is valid', days, standardDays)
      .option('--json', "print the files' paths as JSON");

  subcommand('init', 'make a certificate authority', 3650).action(async (options: Options) => {
    const ca = await (await authority()).createAuthority(options.dir, options.days);
    report(options, { ca }, () => `HOTSEAT_TLS_CA=${ca}`);
  });

  subcommand('control-plane', "issue the control plane's certificate, for all replicas", 365)
    .option(
      '--host <name>',
      'a name or IP address that tenants use, besides loopback; may repeat',
      repeated,
    )
    .action(async (options: Options & { host?: string[] }) => {
      const { issue } = await authority();
      show(
        options,
        await issue(options.dir, { role: 'control-plane' }, options.days, options.host),
      );
    });

  subcommand('board', "issue the certificate of a board's agent", 365)
    .argument('<name>', 'the board, as its agent token names it')
    .action(async (board: string, options: Options) => {
      const { issue } = await authority();
      show(options, await issue(options.dir, { role: 'board', board }, options.days));
    });
}
