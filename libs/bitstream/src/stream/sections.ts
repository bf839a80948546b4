// The four sections of an UltraScale+ partial, each a stream of its own, as Vivado 2018.3 writes
// them. UltraScale gets the same, with its clearing file's frames in the first.
import { Command, Ctl0, Ctl1, dieOf, PARTIAL_COR0, Register } from '../devices/index.js';
import type { Device, Frames } from '../devices/index.js';
import { withMaskBits } from '../mask.js';
import type { PartialContent } from './partial.js';
import { StreamWriter } from './writer.js';

const LEADING_DUMMIES = 16;
const NOOPS = { sync: 131, shutdown: 20, interconnectOff: 100, interconnectOn: 20 };
const LOAD_CONTROL = Ctl0.GLUTMASK_B | Ctl0.CONFIG_FALLBACK;

/** The sections for one die. */
export class Sections {
  constructor(
    private readonly device: Device,
    private readonly die: number,
  ) {}

  /** The first and the last: stores the frames that hold mask bits, and gives no global signal. */
  mask(frames: Frames): Uint32Array {
    const stream = this.begin().command(Command.NULL);
    stream.control(LOAD_CONTROL, Ctl0.CONFIG_FALLBACK);
    stream.control1(Ctl1.MASK_FRAMES, Ctl1.MASK_FRAMES).frames(frames);
    return this.end(stream.control1(Ctl1.MASK_FRAMES, 0));
  }

  /** The second: stops what the mask leaves open, and holds its interconnect high. */
  stop(): Uint32Array {
    return this.end(this.shutDown().command(Command.AGHIGH).noop(NOOPS.interconnectOff));
  }

  /** The third, up to its frames. */
  openLoad(): StreamWriter {
    const stream = this.shutDown().command(Command.NULL).control(LOAD_CONTROL, LOAD_CONTROL);
    return stream.control1(Ctl1.MASK_FRAMES, 0);
  }

  /** The rest of the third. */
  closeLoad(stream: StreamWriter): Uint32Array {
    stream.command(Command.GRESTORE).noop().control(Ctl0.GLUTMASK_B, 0);
    stream.command(Command.LFRM).noop(NOOPS.interconnectOn);
    return this.end(stream.command(Command.START).noop());
  }

  /** Frames alone, with no global signal. */
  plain(store: (stream: StreamWriter) => StreamWriter): Uint32Array {
    const stream = this.begin().command(Command.NULL).control(LOAD_CONTROL, LOAD_CONTROL);
    return this.end(store(stream).control(Ctl0.GLUTMASK_B, 0));
  }

  /** Hands a stream to the next die, from within one that names this die. */
  passOn(words: Uint32Array): Uint32Array {
    return this.begin().passOn(words).noop(2).desync().finish();
  }

  private begin(): StreamWriter {
    const stream = new StreamWriter(this.device, this.die).sync(LEADING_DUMMIES).noop(NOOPS.sync);
    return stream.command(Command.RCRC).noop(2).idcode();
  }

  private shutDown(): StreamWriter {
    const stream = this.begin().write(Register.COR0, PARTIAL_COR0).command(Command.SHUTDOWN);
    return stream.noop().crc().noop(NOOPS.shutdown);
  }

  private end(stream: StreamWriter): Uint32Array {
    return stream.write(Register.FAR, this.device.family.closingAddress).crc().desync().finish();
  }
}

function sectionsOn(die: number, content: PartialContent): Uint32Array[] {
  const { device, compact } = content;
  const [frames, mask, clearing] = [content.frames, content.mask, content.blanking].map(
    (all): Frames => new Map([...(all ?? [])].filter(([address]) => dieOf(address) === die)),
  );
  const sections = new Sections(device, die);
  const open = withMaskBits(device, frames, mask, false);
  const store = (stream: StreamWriter): StreamWriter =>
    stream[compact ? 'compactFrames' : 'frames'](new Map([...frames, ...open]));
  if (mask.size === 0) return frames.size === 0 ? [] : [sections.plain(store)];
  return [
    sections.mask(clearing.size > 0 ? clearing : open),
    sections.stop(),
    sections.closeLoad(store(sections.openLoad())),
    sections.mask(withMaskBits(device, frames, mask, true)),
  ];
}

/** Each die's sections, followed by the streams of the dies after it. */
export function emitSections(content: PartialContent): Uint32Array {
  const { device } = content;
  return device.dies.reduceRight<Uint32Array>((later, _, die) => {
    const stream = new StreamWriter(device);
    for (const section of sectionsOn(die, content)) stream.verbatim(section);
    if (later.length > 0) stream.verbatim(new Sections(device, die).passOn(later));
    return stream.finish();
  }, new Uint32Array(0));
}
