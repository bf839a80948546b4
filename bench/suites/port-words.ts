// Words that cross the configuration port, in both directions, counted at the emulator's port.
import { readFileSync } from 'node:fs';
import { readBitstream } from '#bitstream';
import { driveSlots, type SlotDriver } from '#board';
import { decodeBuild, placeBuild } from '#design';
import { createEmulator } from '#emulator';
import { portSeconds } from '#scheduler';
import { corpusPath, hasCorpus } from '../corpus.js';
import type { Measurement, Suite } from '../measurement.js';
import { vendorDesigns } from '../vendor-design.js';

const PRIO = 'prio/xc7z020/prio.bit';
const VIDEO = 'video/video.bit';
const CASES: { shell: string; partial: string; load?: number; save?: number; restore?: number }[] =
  [
    { shell: PRIO, partial: 'prio/xc7z020/pr_0_gpio.bit', load: 0.5, save: 0.4 },
    { shell: PRIO, partial: 'prio/xc7z020/pr_0_uart.bit', load: 0.5 },
    { shell: VIDEO, partial: 'video/invert_s4.bit', save: 0.1, restore: 0.05 },
    { shell: VIDEO, partial: 'video/mirror_s4.bit' },
    { shell: 'xczu7ev', partial: 'prio/xczu7ev/pr_0_gpio.bit' },
  ];

const microseconds = (seconds: number): string => Math.round(seconds * 1e6).toLocaleString('en-US');

export const run: Suite = async (report) => {
  if (!hasCorpus) return 'needs the corpus';
  for (const { shell: staticDesign, partial, ...targets } of CASES) {
    const { boardFile, builds } = vendorDesigns(staticDesign, [partial]);
    const { shell } = boardFile;
    const emulator = createEmulator({ ...shell, clockHz: Infinity });
    const { port } = emulator;
    const [read, write] = [port.read.bind(port), port.write.bind(port)];
    let words = { written: 0, read: 0 };
    port.read = (count) => ((words.read += count), read(count));
    port.write = (stream) => ((words.written += stream.length), write(stream));
    const measure = (
      what: keyof typeof targets | 'again',
      name: string,
      baseline: Measurement['baseline'],
    ): void => {
      const times = (['pcap', 'icap', 'jtag'] as const).map(
        (each) => `${each} ${microseconds(portSeconds(each, words))}`,
      );
      const atMost = what === 'again' ? undefined : targets[what];
      report({
        name: `${partial}, ${name}`,
        unit: `words (modelled µs: ${times.join(', ')})`,
        value: words.written + words.read,
        baseline,
        target: atMost === undefined ? undefined : { atMost },
      });
      words = { written: 0, read: 0 };
    };

    const [{ name }] = shell.slots;
    const build = placeBuild(decodeBuild(builds[0].bytes), shell, name);
    const vivado = {
      name: "Vivado's file",
      value: readBitstream(readFileSync(corpusPath(partial)), partial).words.length,
    };
    const { frameWords, readbackLeadWords } = shell.device.family;
    const whole = {
      name: 'reading back the whole slot',
      value: readbackLeadWords + build.frames.size * frameWords,
    };
    const driver = (maskPersists: boolean) =>
      driveSlots(emulator, shell, { traffic: { maskPersists } }).get(name) as SlotDriver;

    // Each of these three sends the whole mask.
    const slot = driver(false);
    await slot.load(build);
    measure('load', 'a load into a slot of unknown content, blanking kept', vivado);
    await slot.registers.step(10_000);
    const { state } = await slot.save(build);
    measure('save', 'a save, mask included', whole);
    await slot.restore(build, state);
    measure('restore', 'a restore onto the same design, mask included', vivado);

    const tested = driver(true);
    await tested.restore(build, state);
    words = { written: 0, read: 0 };
    await tested.restore(build, (await tested.save(build)).state);
    measure('again', 'a save and a restore with the mask in place', vivado);
    await emulator.close();
  }
  return undefined;
};
