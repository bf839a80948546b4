import { Option, type Command } from 'commander';
import { HotseatError } from '#errors';
import { fields, report, type JsonOption } from '../output.js';
import { example, readBytes, readDesign, save, type OutputOptions } from './streams.js';

interface MaskOptions extends OutputOptions {
  format: '0' | '1' | '2';
  part?: string;
  unused?: string;
  userRam?: string;
}

const SHOWN = 10;

const invalid = (message: string): HotseatError => new HotseatError('invalid-input', message);

async function mask(files: string[], options: MaskOptions): Promise<void> {
  const { findOrcaPart, formatOrcaMask, parseOrcaBitList } = await import('#bitstream');
  const { format, output, unused, userRam } = options;
  if ((format === '2') !== (userRam !== undefined)) {
    throw invalid(
      '--format 2 and --user-ram go together: a stream does not say where user RAM is.',
    );
  }
  if (format !== '0' && files.length === 0) {
    throw invalid(`a mask of format ${format} holds a design's bits. Give its stream.`);
  }
  const design = files.length > 0 ? await readDesign(files) : undefined;
  const part = options.part ? findOrcaPart(options.part) : design?.part;
  if (!part) throw invalid('no array frames tell the part. Give --part.');
  if (design?.part && design.part !== part) {
    throw invalid(
      `the stream is for an ${design.part.name}, not an ${part.name}. Leave out --part.`,
    );
  }
  const ignored = [];
  for (const file of [unused, userRam]) {
    if (file !== undefined) ignored.push(parseOrcaBitList(await readBytes(file), file, part));
  }
  await save(
    output,
    formatOrcaMask(part, { design: format === '0' ? undefined : design?.frames, ignored }),
  );
  const facts = { output, format: Number(format), part: part.name, frameCount: part.frameCount };
  report(
    options,
    facts,
    () => `Wrote ${output}: format ${format}, ${part.frameCount} frames of an ${part.name}.`,
  );
}

async function compare(
  file: string,
  options: JsonOption & { mask: string; design?: string[] },
): Promise<void> {
  const { compareOrcaReadback, parseOrcaMask } = await import('#bitstream');
  const parsed = parseOrcaMask(await readBytes(options.mask), options.mask);
  const design = options.design && (await readDesign(options.design));
  const result = compareOrcaReadback(await readBytes(file), file, parsed, design);
  const { comparedBits, differingBits, differences, damagedFrames } = result;
  const matches = differingBits === 0 && damagedFrames.length === 0;
  const first = (items: (string | number)[]): string =>
    items.slice(0, SHOWN).join(', ') + (items.length > SHOWN ? ', ...' : '');
  report(options, { matches, ...result }, () =>
    fields({
      result: matches ? 'matches' : 'does not match',
      bits: `${differingBits} of ${comparedBits} differ`,
      'at frame:bit': first(differences.map(({ frame, bit }) => `${frame}:${bit}`)),
      'damaged frames': first(damagedFrames),
    }),
  );
  if (!matches) process.exitCode = 1;
}

export function registerMasks(orca: Command): void {
  example(
    orca
      .command('mask')
      .description('Write a mask for comparing a readback')
      .argument('[files...]', "the design's stream, then any partial loads")
      .addOption(
        new Option('--format <number>', '0 generic, 1 design-specific, 2 with user RAM masked too')
          .choices(['0', '1', '2'])
          .default('1'),
      )
      .option('--part <name>', 'OR4E2, OR4E4 or OR4E6, if no stream tells it')
      .option('--unused <file>', "the part's unused bits (default: none)")
      .option('--user-ram <file>', "the bits of the design's user RAM")
      .requiredOption('-o, --output <file>', 'the file to write'),
    'mask top.bit --format 2 --user-ram ram.txt -o top.msk',
    'A file of bits has lines such as "10-12 : 0 64-79", or is a mask, whose X\'s are taken.',
  ).action(mask);
  example(
    orca
      .command('compare')
      .description('Compare a readback with a mask; exit with 1 if they differ')
      .argument('<readback>', 'its frames, as binary or as ones and zeros')
      .requiredOption('--mask <file>', 'a mask of any format')
      .option(
        '--design <files...>',
        "for a generic mask: the design's stream, then any partial loads",
      ),
    'compare readback.bin --mask top.msk',
  ).action(compare);
}
