// Frames that cross the configuration port in one save, counted at the port.
import { driveSlots } from '#board';
import { decodeBuild, placeBuild } from '#design';
import { createEmulator } from '#emulator';
import { hasCorpus } from '../corpus.js';
import type { Suite } from '../measurement.js';
import { vendorDesigns } from '../vendor-design.js';

const CASES = [
  {
    shell: 'prio/xc7z020/prio.bit',
    partial: 'prio/xc7z020/pr_0_gpio.bit',
    target: { atMost: 0.028 },
  },
  { shell: 'prio/xc7z020/prio.bit', partial: 'prio/xc7z020/pr_0_uart.bit' },
  { shell: 'video/video.bit', partial: 'video/invert_s4.bit' },
  { shell: 'video/video.bit', partial: 'video/mirror_s4.bit' },
];

export const run: Suite = async (report) => {
  if (!hasCorpus) return 'needs the corpus';
  for (const { shell: staticDesign, partial, target } of CASES) {
    const { boardFile, builds } = vendorDesigns(staticDesign, [partial]);
    const { shell } = boardFile;
    const { frameWords, readbackLeadWords } = shell.device.family;
    const emulator = createEmulator({ ...shell, clockHz: Infinity });
    let frames = 0;
    const read = emulator.port.read.bind(emulator.port);
    emulator.port.read = (count) => {
      frames += Math.max(0, count - readbackLeadWords) / frameWords;
      return read(count);
    };
    const [[name, slot]] = driveSlots(emulator, shell);
    const build = placeBuild(decodeBuild(builds[0].bytes), shell, name);
    await slot.load(build);
    await slot.save(build);
    await emulator.close();
    report({
      name: `a save of ${partial}, emulated`,
      unit: 'frames read, pads aside',
      value: frames,
      baseline: { name: 'frames in its slot', value: build.frames.size },
      target,
    });
  }
  return undefined;
};
