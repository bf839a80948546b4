import { Option, type Command } from 'commander';
import type { OrcaChain } from '#emulator';
import { HotseatError } from '#errors';
import { report, type JsonOption } from '../output.js';
import { expectedDevices, listOf, partId, wholeNumber } from './arguments.js';
import { example, readBytes, save } from './streams.js';

interface EmulateOptions extends JsonOption {
  part: string[];
  partId: number[];
  mode: string;
  keep?: boolean;
  readback?: string;
  position: number;
}

/** Clocks for start-up, and the rest of the MPI's last word. */
const DUMMY_BYTES = 8;
const WORD_BYTES = 4;

function requireOperation({ devices }: OrcaChain, file: string): void {
  const failed = devices.findIndex(({ error }) => error);
  if (failed >= 0) {
    const kind = String(devices[failed].error).replace(/^id$/, 'ID');
    throw new HotseatError(
      'device',
      `${file}: device ${failed} pulled INIT low: ${kind} error. \`hotseat orca check\` says where.`,
    );
  }
  const waiting = devices.findIndex(({ releasesDone }) => !releasesDone);
  if (waiting < 0) return;
  throw new HotseatError(
    'device',
    `${file}: DONE stayed low, as device ${waiting} did not reach its postamble and then the ` +
      'length count. `hotseat orca check` says why.',
  );
}

async function emulate(files: string[], options: EmulateOptions): Promise<void> {
  const { findOrcaPart, mirrorBytes, readOrcaFile } = await import('#bitstream');
  const { OrcaChain, OrcaEmulator } = await import('#emulator');
  const { mode, keep, readback, position } = options;
  const { length } = await expectedDevices(options);
  if (position >= length) {
    throw new HotseatError('invalid-input', `--position must be from 0 to ${length - 1}.`);
  }
  const devices = options.part.map((name, at) => {
    const device = new OrcaEmulator({
      part: findOrcaPart(name),
      partId: options.partId[at],
      modePins: at === 0 ? mode : undefined,
    });
    device.streamSettings = { readback: 'command', keepConfiguration: keep ?? false };
    return device;
  });
  const chain = new OrcaChain(devices);
  for (const file of files) {
    const { stream } = readOrcaFile(await readBytes(file), file);
    const padded = Buffer.alloc(
      stream.length - (stream.length % WORD_BYTES) + WORD_BYTES + DUMMY_BYTES,
      0xff,
    );
    padded.set(devices[0].mode.mirrored ? mirrorBytes(stream) : stream);
    chain.program();
    chain.write(padded);
    requireOperation(chain, file);
  }
  if (readback) await save(readback, devices[position].readback());
  const states = devices.map(({ state }) => state);
  report(options, { states, readback: readback ?? null }, () =>
    [
      ...states.map((state, at) => `Emulated device ${at}: DONE is high, in ${state}.`),
      ...(readback ? [`Wrote ${readback}: the readback of device ${position}.`] : []),
    ].join('\n'),
  );
}

export function registerEmulate(orca: Command): void {
  example(
    orca
      .command('emulate')
      .description('Load streams into an emulated device or daisy chain, and read it back')
      .argument('<files...>', 'loaded in turn, each after a pulse of PRGM')
      .requiredOption('--part <names>', 'the part of each device, with commas', listOf(String))
      .requiredOption('--part-id <hex>', 'the ID of each device, with commas', listOf(partId))
      .option('--mode <pins>', "the lead's M[3:0], as `hotseat orca modes` lists them", '1111')
      .option('--keep', 'keep the configuration between loads, so that later ones may be partial')
      .option('--readback <file>', 'read the array back into this file at the end')
      .addOption(
        new Option('--position <number>', 'the device to read back')
          .argParser(wholeNumber)
          .default(0),
      ),
    'emulate top.bit patch.bit --part OR4E2 --part-id 0x1a2b3 --keep --readback readback.bin',
  ).action(emulate);
}
