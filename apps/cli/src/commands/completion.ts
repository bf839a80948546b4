import { Argument, type Command } from 'commander';
import { candidates } from '../completion/candidates.js';

/** Each asks the command itself, so an installed script never goes out of date. */
const SCRIPTS = {
  bash: `_hotseat() {
  local IFS=$'\\n'
  COMPREPLY=($(hotseat __complete -- "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null))
}
complete -o default -F _hotseat hotseat`,
  zsh: `#compdef hotseat
_hotseat() {
  local -a found
  found=(\${(f)"$(hotseat __complete -- "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then compadd -a found; else _files; fi
}
if [[ $funcstack[1] == _hotseat ]]; then _hotseat "$@"; else compdef _hotseat hotseat; fi`,
  fish: `function __hotseat_complete
  set -l typed (commandline -opc)
  set -e typed[1]
  set -l last (commandline -ct)
  set -l found (hotseat __complete -- $typed "$last" 2>/dev/null)
  if set -q found[1]; printf '%s\\n' $found; else; __fish_complete_path "$last"; end
end
complete -c hotseat -f -a '(__hotseat_complete)'`,
};

export function register(program: Command): void {
  program
    .command('completion')
    .description('print the script that makes Tab complete commands and options')
    .addArgument(new Argument('<shell>').choices(Object.keys(SCRIPTS)))
    .addHelpText(
      'after',
      `
Examples:
  eval "$(hotseat completion bash)"    # in ~/.bashrc
  eval "$(hotseat completion zsh)"     # in ~/.zshrc, after compinit
  hotseat completion fish > ~/.config/fish/completions/hotseat.fish`,
    )
    .action((shell: keyof typeof SCRIPTS) => console.log(SCRIPTS[shell]));

  program
    .command('__complete', { hidden: true })
    .argument('[words...]')
    .action(async (words: string[]) => {
      for (const word of await candidates(program, words)) console.log(word);
    });
}
