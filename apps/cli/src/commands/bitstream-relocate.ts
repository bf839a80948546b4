import { extname } from 'node:path';
import type { Command } from 'commander';
import type { BitstreamForm } from '#bitstream';
import { writeOutput } from '../files.js';
import { type JsonOption, report } from '../output.js';
import { readBitstreamFile, readBoardFile } from './board.js';

interface RelocateOptions extends JsonOption {
  board: string;
  to: string;
  force?: boolean;
  output: string;
}

/** The form that the output's extension names. A `.bin` keeps the input's byte order. */
function formFor(path: string, input: BitstreamForm): BitstreamForm {
  const extension = extname(path).slice(1).toLowerCase();
  const named = (['bit', 'bin', 'rbt', 'mcs'] as const).find((form) => form === extension);
  return named && !input.startsWith(named) ? named : input;
}

async function relocate(path: string, options: RelocateOptions): Promise<void> {
  const { writeBitstream } = await import('#bitstream');
  const { relocatePartial } = await import('#design');
  const { shell } = await readBoardFile(options.board);
  const { from, to, frameCount, cutsStaticRouting, stream } = relocatePartial(
    await readBitstreamFile(path),
    shell,
    options.to,
    options,
  );
  await writeOutput(options.output, writeBitstream(stream, formFor(options.output, stream.form)));

  const warning = `\nIt lacks the static routing of ${to.name}: on a real board it would cut the shell's nets.`;
  report(
    options,
    { from: from.name, to: to.name, frameCount, cutsStaticRouting },
    () =>
      `Moved ${frameCount} frames from ${from.name} to ${to.name}, into ${options.output}.${cutsStaticRouting ? warning : ''}`,
  );
}

export function registerRelocate(bitstream: Command): void {
  bitstream
    .command('relocate')
    .description('move a partial to another slot with the same columns and static routing')
    .argument('<file>', "a partial for one of the board's slots")
    .requiredOption('--board <file>', 'the board file')
    .requiredOption('--to <slot>', 'the slot to move it to')
    .option('--force', 'skip the static-routing check, and move the frames unchanged')
    .requiredOption(
      '-o, --output <file>',
      'the partial to write, in the form that its extension names',
    )
    .option('--json', 'print the result as JSON')
    .addHelpText(
      'after',
      '\nExample:\n  hotseat bitstream relocate uart_s0.bit --board board.yaml --to s1 -o uart_s1.bit',
    )
    .action(relocate);
}
