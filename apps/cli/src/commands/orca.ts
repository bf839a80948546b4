import type { Command } from 'commander';
import { expectedDevices, listOf, partId, type DeviceOptions } from '../orca/arguments.js';
import { registerEmulate } from '../orca/emulate.js';
import { registerMasks } from '../orca/masks.js';
import { registerRam } from '../orca/ram.js';
import { registerRewriting } from '../orca/rewrite.js';
import { example, readBytes, STREAM_HELP } from '../orca/streams.js';
import { fields, report, type JsonOption } from '../output.js';
import { columns } from '../service/printing.js';

async function check(file: string, options: JsonOption & DeviceOptions): Promise<void> {
  const { inspectOrca } = await import('#bitstream');
  const expected = await expectedDevices(options);
  const { facts, lines } = inspectOrca(await readBytes(file), file, expected);
  report(options, facts, () => fields(lines));
}

async function modes(pins: string | undefined, options: JsonOption): Promise<void> {
  const { findOrcaMode, ORCA_MODES } = await import('#bitstream/devices');
  const shown = pins === undefined ? ORCA_MODES : [findOrcaMode(pins)];
  const yesNo = (fact: boolean): string => (fact ? 'yes' : 'no');
  report(options, shown, () =>
    columns(
      ['M[3:0]', 'mode', 'CCLK', 'MHz', 'data bits', 'mirrored', 'leads a chain'],
      shown.map((mode) => [
        mode.pins,
        mode.name,
        mode.cclk,
        mode.megahertz,
        mode.dataBits,
        yesNo(mode.mirrored),
        yesNo(mode.leadsChain),
      ]),
    ),
  );
}

export function register(program: Command): void {
  const orca = program
    .command('orca')
    .description('Check and rewrite Lattice ORCA Series 4 streams')
    .addHelpText(
      'after',
      "\nBuilt from the vendor's document alone: no real file or device has been tried.",
    );
  example(
    orca
      .command('check')
      .description('Check a stream for ID, alignment and checksum errors, and show what it holds')
      .argument('<file>', STREAM_HELP)
      .option('--part <names>', 'OR4E2, OR4E4 or OR4E6; for a chain, with commas', listOf(String))
      .option(
        '--part-id <hex>',
        "the device's 20-bit ID; for a chain, with commas",
        listOf(partId),
      ),
    'check top.bit --part OR4E2 --part-id 0x1a2b3',
  ).action(check);
  registerRewriting(orca);
  registerRam(orca);
  registerMasks(orca);
  registerEmulate(orca);
  example(
    orca
      .command('modes')
      .description('List the configuration modes')
      .argument('[pins]', 'only the mode with this M[3:0]'),
    'modes 0100',
  ).action(modes);
}
