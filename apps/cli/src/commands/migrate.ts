import type { Command } from 'commander';
import { type JsonOption, report } from '../output.js';

async function migrate(options: JsonOption): Promise<void> {
  const { migrateDatabase } = await import('#control-plane');
  const applied = await migrateDatabase(process.env);
  report(options, { applied }, () =>
    [...applied.map((name) => `applied ${name}`), 'The database is up to date.'].join('\n'),
  );
}

export function register(program: Command): void {
  program
    .command('migrate')
    .description("bring the control plane's database up to date, without serving")
    .option('--json', 'print the migrations that it applied, as {applied}')
    .addHelpText(
      'after',
      `
It needs only DATABASE_URL. Unless REDIS_URL is set, it makes the queue's tables too.
"hotseat serve" does the same when it starts, and any number may run at once.
To move a job to another slot, use "hotseat job migrate".

Example:
  DATABASE_URL=postgres://hotseat@localhost/hotseat hotseat migrate`,
    )
    .action(migrate);
}
