import type { Command, Option } from 'commander';

const optionsOf = (command: Command): Option[] => [
  ...command.createHelp().visibleOptions(command),
  ...(command.parent ? optionsOf(command.parent).filter(({ long }) => long !== '--help') : []),
];

async function contextNames(): Promise<string[]> {
  const { readContexts } = await import('../contexts/contexts-file.js');
  // A message would land in the middle of the line that is being typed.
  const { contexts } = await readContexts().catch(() => ({ contexts: [] }));
  return contexts.map(({ name }) => name).filter((name) => /^[\w.-]+$/.test(name));
}

async function choicesAfter(program: Command, typed: string[], last: string) {
  let command = program;
  let awaiting: Option | undefined;
  let operands = 0;
  for (const word of typed) {
    if (awaiting) awaiting = undefined;
    else if (word.startsWith('-')) {
      const option = optionsOf(command).find(({ long, short }) => word === long || word === short);
      awaiting = option?.required ? option : undefined;
    } else {
      const inner = command.commands.find((each) => each.name() === word);
      if (inner && operands === 0) command = inner;
      else operands++;
    }
  }
  if (awaiting) return awaiting.long === '--context' ? contextNames() : awaiting.argChoices;
  if (last.startsWith('-')) return optionsOf(command).flatMap(({ long }) => long ?? []);
  const argument = command.registeredArguments.at(operands);
  if (argument) return command.parent?.name() === 'context' ? contextNames() : argument.argChoices;
  if (operands > 0) return undefined;
  const inner = command.createHelp().visibleCommands(command);
  return inner.map((each) => each.name());
}

/** What may stand for the last of `words`. With none, the shell offers files. */
export async function candidates(program: Command, words: string[]): Promise<string[]> {
  const last = words.at(-1) ?? '';
  const choices = await choicesAfter(program, words.slice(0, -1), last);
  return [...new Set(choices)].filter((choice) => choice.startsWith(last));
}
