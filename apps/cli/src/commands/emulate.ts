import { once } from 'node:events';
import { InvalidArgumentError, type Command } from 'commander';
import type { BoardFile } from '#design';
import type { Emulator, EmulatorOptions } from '#emulator';
import { HotseatError } from '#errors';
import { checkWritable, readInput, writeOutput } from '../files.js';
import { untilStopped } from '../lifetime.js';
import { fields, report, type JsonOption } from '../output.js';

const HOST = '127.0.0.1';
const LAST_PORT = 0xffff;

interface Options extends JsonOption {
  board: string;
  xvc?: number;
  bitbang?: number;
  dump?: string;
}

function port(text: string): number {
  if (/^\d+$/.test(text.trim()) && Number(text) <= LAST_PORT) return Number(text);
  throw new InvalidArgumentError(`Give a port from 0 to ${LAST_PORT}. The host is always ${HOST}.`);
}

/** A slot that the file does not offer still takes up its index in the shell, as an empty one. */
function emulatorOptions({ shell, driver }: BoardFile): EmulatorOptions {
  const { device, slots } = shell;
  if (driver.kind === 'emulator') {
    return { device, slots, clockHz: driver.clockHz, switches: driver.switches };
  }
  const order = driver.control.kind === 'hotseat' ? driver.control.order : undefined;
  const place = (name: string): EmulatorOptions['slots'][number] =>
    slots.find((slot) => slot.name === name) ?? { name, region: { columns: [] } };
  return { device, slots: order?.map(place) ?? slots };
}

/** Writes the logic and BRAM frames as a bitstream. */
async function dump(
  path: string,
  emulator: Emulator,
  { shell: { device } }: BoardFile,
): Promise<{ dump: string; frames: number; frameDigest: string }> {
  const { emitPartial, frameDigest, writeBitstream } = await import('#bitstream');
  const frames = new Map(
    [...emulator.frames()].filter(([address]) => device.indexOf(address) < device.imageFrames),
  );
  await writeOutput(path, writeBitstream({ words: emitPartial({ device, frames }) }, 'bin'));
  return { dump: path, frames: frames.size, frameDigest: frameDigest(frames) };
}

async function emulate(options: Options, signal: AbortSignal): Promise<void> {
  if (options.xvc === undefined && options.bitbang === undefined) {
    throw new HotseatError(
      'invalid-input',
      'there is nothing to serve. Give --xvc PORT, --bitbang PORT or both.',
    );
  }
  const { parseBoardFile } = await import('#design');
  const { MAX_DOCUMENT_BYTES } = await import('#document');
  const { createEmulator, serveJtag } = await import('#emulator');
  const file = parseBoardFile(await readInput(options.board, MAX_DOCUMENT_BYTES), options.board);
  const settings = emulatorOptions(file);
  const emulator = createEmulator(settings);
  try {
    // A path that cannot be written is found out now, and not when the frames would be lost.
    if (options.dump !== undefined) await checkWritable(options.dump);
    const server = await serveJtag(emulator, {
      ...settings,
      xvcPort: options.xvc,
      bitbangPort: options.bitbang,
      onFault: (message) => console.error(`warning: ${message}`),
    });
    const { xvcPort, bitbangPort } = server;
    const device = file.shell.device.name;
    const address = (at?: number): string | undefined => (at ? `${HOST}:${at}` : undefined);
    report(options, { ready: true, device, host: HOST, xvcPort, bitbangPort }, () =>
      fields({ emulating: device, xvc: address(xvcPort), bitbang: address(bitbangPort) }),
    );
    if (!signal.aborted) await once(signal, 'abort');
    await server.close();
    if (options.dump === undefined) return;
    const dumped = await dump(options.dump, emulator, file);
    report(options, dumped, () => fields(dumped));
  } finally {
    await emulator.close();
  }
}

export function register(program: Command): void {
  program
    .command('emulate')
    .description(`Serve an emulated board as a JTAG device on ${HOST}, until it is stopped.`)
    .requiredOption('--board <file>', 'the board file, with any driver')
    .option('--xvc <port>', 'serve Xilinx Virtual Cable; 0 is any free port', port)
    .option('--bitbang <port>', "serve OpenOCD's remote_bitbang; 0 is any free port", port)
    .option('--dump <file>', 'on exit, write the frames here as a .bin and print their digest')
    .option('--json', 'print one line of JSON when ready, and one for the dump')
    .addHelpText(
      'after',
      `
Example:
  hotseat emulate --board board.yaml --xvc 2542 &
  openFPGALoader -c xvc-client --ip ${HOST} --port 2542 --detect`,
    )
    .action(async (options: Options) => {
      // untilStopped forgives what fails after a signal, but a dump that fails is an error.
      let work = Promise.resolve();
      await untilStopped((signal) => (work = emulate(options, signal)));
      await work;
    });
}
