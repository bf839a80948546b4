import { existsSync } from 'node:fs';
import { type Command, InvalidArgumentError } from 'commander';
import type { BoardFile, NamedFile } from '#design';
import { readInput, writeOutput } from '../files.js';
import { fields, type JsonOption, report, withProgress } from '../output.js';
import { registerFleet } from './board-fleet.js';
import { registerSelftest } from './board-selftest.js';

interface SlotArgument {
  name: string;
  path: string;
}

interface ImportOptions extends JsonOption {
  static?: string;
  part?: string;
  slot: SlotArgument[];
  name?: string;
  driver?: string;
  output: string;
}

function addSlot(argument: string, earlier: SlotArgument[] = []): SlotArgument[] {
  const parts = /^([^=]+)=(.+)$/.exec(argument);
  if (!parts) throw new InvalidArgumentError('Write it as NAME=FILE, such as pr_0=pr_0_gpio.bit.');
  return [...earlier, { name: parts[1], path: parts[2] }];
}

export async function readBitstreamFile(path: string): Promise<NamedFile> {
  const { MAX_BITSTREAM_BYTES } = await import('#bitstream');
  return { name: path, bytes: await readInput(path, MAX_BITSTREAM_BYTES) };
}

export async function readBoardFile(path: string): Promise<BoardFile> {
  const { parseBoardFile } = await import('#design');
  const { MAX_DOCUMENT_BYTES } = await import('#document');
  return parseBoardFile(await readInput(path, MAX_DOCUMENT_BYTES), path);
}

async function show(board: BoardFile, options: JsonOption): Promise<void> {
  const { ASSUMED_SILICON, summariseBoard } = await import('#design');
  const { judgeSilicon } = await import('#board');
  const { default: Table } = await import('cli-table3');
  const stated = summariseBoard(board);
  const { driver, silicon } = stated;
  // Only the running shell knows whether it was built with the GSR hook.
  const gsr =
    driver.kind === 'emulator' || driver.control.kind === 'hotseat' || !!driver.control.gsr;
  const { reasons } = judgeSilicon(silicon, { gsr, loadWhole: !stated.readback });
  const summary = {
    ...stated,
    noSavesReason: stated.noSavesReason ?? (reasons.join('; ') || null),
  };
  report(options, summary, () => {
    const { name, part, shell, via, noSavesReason, slots } = summary;
    const table = new Table({
      head: ['slot', 'region', 'columns', 'frames', 'static design', 'relocates to'],
      style: { head: [], border: [], compact: true },
    });
    for (const slot of slots) {
      const kinds = Object.entries(slot.columns).map(
        ([kind, count]) => `${count} ${kind.toUpperCase()}`,
      );
      table.push([
        slot.name,
        slot.region,
        kinds.sort().join(', ') + (slot.sharedColumns ? ` (${slot.sharedColumns} shared)` : ''),
        slot.frameCount,
        `${slot.staticRoutingBits} bits`,
        slot.relocatesTo.join(', ') || 'none',
      ]);
    }
    const unusual = Object.entries(silicon)
      .filter(([fact, value]) => value !== ASSUMED_SILICON[fact as keyof typeof silicon])
      .map(([fact, value]) => `${fact}: ${value}`);
    const heading = fields({
      ...{ board: name, part, shell, driver: driver.kind },
      via: 'host' in driver ? `${via} at ${driver.host}:${driver.port}` : via,
      control: 'control' in driver ? driver.control.kind : null,
      saves: noSavesReason === null ? 'yes' : `no, because ${noSavesReason}`,
      silicon: unusual.join(', ') || 'as assumed',
      beware: summary.caveats.join('; ') || null,
    });
    return `${heading}\n${table.toString()}`;
  });
}

/** Vivado writes one beside each partial for UltraScale. */
async function readClearingFile(partial: string): Promise<NamedFile | undefined> {
  const path = partial.replace(/(\.[^./\\]*)?(\.gz)?$/i, '_clear$&');
  return existsSync(path) ? readBitstreamFile(path) : undefined;
}

async function importAction(options: ImportOptions): Promise<void> {
  const { formatBoardFile, importBoard } = await import('#design');
  const board = await withProgress(async (update) => {
    const { name, driver, part } = options;
    const staticDesign =
      options.static === undefined ? undefined : await readBitstreamFile(options.static);
    const slots = [];
    for (const slot of options.slot) {
      const partial = await readBitstreamFile(slot.path);
      slots.push({ name: slot.name, partial, clearing: await readClearingFile(slot.path) });
    }
    update('Learning the slots');
    return importBoard({ name, driver, staticDesign, part, slots });
  });
  await writeOutput(options.output, formatBoardFile(board));
  await show(board, options);
}

export function register(program: Command): void {
  const board = program
    .command('board')
    .description('make and check board files, and run the fleet');

  board
    .command('import')
    .description("learn a board's slots from Vivado's bitstreams")
    .option('--static <file>', 'the full bitstream of the static design')
    .option('--part <name>', 'the part, in place of --static if you lack that file')
    .requiredOption(
      '--slot <name=file...>',
      "a slot's name and any one of its partials; may repeat",
      addSlot,
    )
    .requiredOption('-o, --output <file>', 'the board file to write')
    .option('--name <name>', "the board's name; leave it out to use the file for several boards")
    .option(
      '--driver <kind>',
      'emulator (the default), xvc, openocd, pcap, hwicap, controller or fpga-manager',
    )
    .option('--json', 'print the board as JSON')
    .addHelpText(
      'after',
      `
7-series partials must be built with RESET_AFTER_RECONFIG. An UltraScale partial needs
its _clear.bit beside it. With --part, nothing checks that the partials are of one static
design. The board file holds all that was learned. With --driver it has that driver's
usual address or device names: edit them to suit your board.

Examples:
  hotseat board import --static top.bit --slot pr_0=pr_0_gpio.bit --slot pr_1=pr_1_gpio.bit -o board.yaml
  hotseat board import --part xczu7ev --slot pr_0=pr_0_gpio.bit -o zcu104.yaml`,
    )
    .action(importAction);

  board
    .command('show')
    .description('check a board file and describe its driver and slots')
    .argument('[file]', 'a board file; without one, the default virtual board')
    .option('--json', 'print the board as JSON')
    .addHelpText('after', '\nExample:\n  hotseat board show board.yaml')
    .action(async (path: string | undefined, options: JsonOption) => {
      const { defaultVirtualBoard } = await import('#design');
      await show(path === undefined ? defaultVirtualBoard() : await readBoardFile(path), options);
    });

  registerSelftest(board);
  registerFleet(board);
}
