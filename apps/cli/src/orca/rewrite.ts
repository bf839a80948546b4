import { Option, type Command } from 'commander';
import type { OrcaLoad } from '#bitstream';
import { report } from '../output.js';
import { example, readBytes, readDesign, readLoads, reportWritten, saveLoads } from './streams.js';
import { saveStream, STREAM_HELP, withStreamOutput, writtenText } from './streams.js';
import type { OutputOptions, Written } from './streams.js';

interface RewriteOptions extends OutputOptions {
  address?: OrcaLoad['addressing'];
  zeroFrames?: 'yes' | 'no';
  since?: string;
}

async function rewrite(file: string, options: RewriteOptions): Promise<void> {
  const { changedFrames, withZeroFrames } = await import('#bitstream');
  const { address, zeroFrames, since } = options;
  const loads = since
    ? [changedFrames(await readDesign([since]), await readDesign([file]))]
    : await readLoads(file);
  const rewritten = loads.map((read) => {
    const load = { ...read, addressing: address ?? read.addressing };
    if (zeroFrames === 'no' && load.addressing === 'explicit') {
      console.error(
        'hotseat: --zero-frames no is ignored with explicit addresses. Add --address increment.',
      );
      return load;
    }
    return zeroFrames ? withZeroFrames(load, zeroFrames === 'yes') : load;
  });
  reportWritten(options, await saveLoads(rewritten, options));
}

async function mirror(file: string, options: OutputOptions): Promise<void> {
  const { readOrcaFile } = await import('#bitstream');
  const { stream, mirrored } = readOrcaFile(await readBytes(file), file);
  reportWritten(options, await saveStream(stream, options.output, !mirrored));
}

async function chain(files: string[], options: OutputOptions): Promise<void> {
  const loads: OrcaLoad[] = [];
  for (const file of files) loads.push(...(await readLoads(file)));
  reportWritten(options, await saveLoads(loads, options));
}

async function split(file: string, options: OutputOptions): Promise<void> {
  const written: Written[] = [];
  for (const [position, load] of (await readLoads(file)).entries()) {
    const output = options.output.replace(/(\.\w+)?(\.gz)?$/i, `-${position}$&`);
    written.push(await saveLoads([load], { ...options, output }));
  }
  report(options, written, () => written.map(writtenText).join('\n'));
}

export function registerRewriting(orca: Command): void {
  example(
    withStreamOutput(orca.command('rewrite'))
      .description('Write a stream with other addressing, or as a partial load')
      .argument('<file>', STREAM_HELP)
      .addOption(
        new Option('--address <mode>', 'the addressing (default: as it is)').choices([
          'increment',
          'explicit',
        ]),
      )
      .addOption(
        new Option('--zero-frames <whether>', 'write or skip frames of zeros (default: as it is)')
          .choices(['yes', 'no'])
          .conflicts('since'),
      )
      .option('--since <file>', 'write only the frames that differ from those of this design'),
    'rewrite top.bit --address increment --zero-frames no -o short.rbt',
    '--zero-frames suits a load into a cleared device. It changes what a partial load does.',
  ).action(rewrite);
  example(
    orca
      .command('mirror')
      .description('Reverse the bits of each byte, without checking the frames')
      .argument('<file>', STREAM_HELP)
      .requiredOption('-o, --output <file>', 'the file to write: .rbt, .mcs, or else binary'),
    'mirror top.bit -o top-mirrored.bit',
  ).action(mirror);
  example(
    withStreamOutput(orca.command('chain'))
      .description("Join streams into a daisy chain's")
      .argument('<files...>', "the devices' streams, the lead's first"),
    'chain lead.bit second.bit -o board.bit',
  ).action(chain);
  example(
    withStreamOutput(orca.command('split'))
      .description('Write a stream for each device of a daisy chain')
      .argument('<file>', STREAM_HELP),
    'split board.bit -o device.bit',
    'The files are numbered from the lead: device-0.bit, device-1.bit and so on.',
  ).action(split);
}
