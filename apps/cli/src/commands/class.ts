import type { Command } from 'commander';
import type { JsonOption } from '../output.js';
import { wholeNumber } from '../service/arguments.js';
import { asAdmin, withExample } from '../service/clients.js';
import { columns, print } from '../service/printing.js';

const set = (name: string, priority: number, options: JsonOption): Promise<void> =>
  asAdmin(async (admin) => {
    const saved = await admin.setPriorityClass(name, priority);
    print(options, saved, () => `${saved.name} is priority ${saved.priority}`);
  });

const list = (options: JsonOption): Promise<void> =>
  asAdmin(async (admin) => {
    const classes = await admin.listPriorityClasses();
    print(options, classes, () =>
      columns(
        ['name', 'priority'],
        classes.map(({ name, priority }) => [name, priority]),
      ),
    );
  });

const remove = (name: string, options: JsonOption): Promise<void> =>
  asAdmin(async (admin) => {
    await admin.deletePriorityClass(name);
    print(options, { name }, () => `deleted ${name}`);
  });

export function register(program: Command): void {
  const classes = program.command('class').description('manage priority classes');

  classes
    .command('set')
    .description("name a priority, with an admin's token; submitted jobs keep theirs")
    .argument('<name>', 'letters, digits, ".", "_" and "-"')
    .argument('<priority>', 'higher is more urgent', wholeNumber)
    .option('--json', 'print {name, priority}')
    .addHelpText('after', withExample('hotseat class set nightly 10'))
    .action(set);

  classes
    .command('list')
    .description('list the priority classes, most urgent first')
    .option('--json', 'print them as a JSON array')
    .addHelpText('after', withExample('hotseat class list'))
    .action(list);

  classes
    .command('delete')
    .description("delete a priority class, with an admin's token")
    .argument('<name>', "the class's name")
    .option('--json', 'print {name}')
    .addHelpText('after', withExample('hotseat class delete nightly'))
    .action(remove);
}
