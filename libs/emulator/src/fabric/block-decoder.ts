// The block RAMs and DSPs that a slot's frames describe, and what each of their outputs waits for.
import { SERIES7, siteName, VIRTUAL_BLOCKS } from '#bitstream/devices';
import type { BlockEncoding, HalfBlock, RoutingField } from '#bitstream/devices';
import { BRAM_PORTS } from '../settings/tile-settings.js';
import { blockSignal, LOW } from './logic.js';
import type { Block, BlockKind, Dsp, DspPin, Lookup, Ram, Signal } from './logic.js';
import { malformed } from './malformed.js';
import type { SlotImage } from './slot-image.js';

/** Gives the signal that a pin's code names. */
type Source = (pin: number, reader: string) => Signal;

const RAMB18_WIDTH = 18;

export function blockName(image: SlotImage, kind: BlockKind, index: number): string {
  const site = image.blocks[kind][index];
  return siteName(image.device, { type: kind === 'dsp' ? 'DSP48' : 'RAMB18', ...site });
}

/** The pins that reach an output within one cycle. */
function reaching({ pins, settings }: Dsp, output: string): Signal[] {
  const direct = (...names: (DspPin & RegisteredPin)[]): Signal[] =>
    names.flatMap((name) => (settings[`${name}REG`] ? [] : pins[name]));
  if (output === 'ACOUT') return direct('A');
  if (output === 'BCOUT') return direct('B');
  if (settings.PREG) return [];
  const mayJoinAandB = !pins.OPMODE.slice(0, 2).includes(LOW);
  return [
    ...(!settings.MREG || mayJoinAandB ? direct('A', 'B') : []),
    ...(settings.MREG ? [] : direct('INMODE')),
    ...(!settings.MREG && settings.USE_DPORT === 'TRUE' && !settings.ADREG ? direct('D') : []),
    ...direct('C', 'OPMODE', 'ALUMODE', 'CARRYIN', 'CARRYINSEL'),
    ...[pins.PCIN, pins.CARRYCASCIN, pins.MULTSIGNIN].flat(),
  ];
}
type RegisteredPin = {
  [Pin in DspPin]: `${Pin}REG` extends keyof Dsp['settings'] ? Pin : never;
}[DspPin];

function checkWidths({ settings }: Ram, name: string): void {
  const { READ_WIDTH_A, READ_WIDTH_B, WRITE_WIDTH_A, WRITE_WIDTH_B, RAMB36 } = settings;
  const port = RAMB18_WIDTH << RAMB36;
  const widest = Math.max(READ_WIDTH_A, WRITE_WIDTH_B);
  const others = Math.max(READ_WIDTH_B, WRITE_WIDTH_A);
  if (widest > 2 * port || others > (widest > port ? 0 : port)) {
    throw malformed(`${name} has port widths that no mode allows`);
  }
}

export class BlockDecoder {
  readonly rams: Ram[] = [];
  readonly dsps: Dsp[] = [];
  /** One for each bit of each output. */
  readonly lookups: Lookup[] = [];

  constructor(
    private readonly image: SlotImage,
    private readonly source: Source,
  ) {
    image.blocks.bram.forEach((site, index) => this.#ram(site, index));
    image.blocks.dsp.forEach((site, index) => {
      if (!image.isSet(SERIES7.cells.dspInUse(site))) return;
      const dsp = this.#read('dsp', index) as Dsp;
      this.#addOutputs('dsp', this.dsps.push(dsp) - 1, index, (output) => reaching(dsp, output));
    });
  }

  #ram(site: HalfBlock, index: number): void {
    const { image } = this;
    const { cells } = SERIES7;
    const last = this.rams.at(-1);
    const isUpperHalf = last?.site === index - 1 && last.settings.RAMB36 === 1;
    if (isUpperHalf || !image.isSet(cells.bramInUse(site))) return;
    const name = blockName(image, 'bram', index);
    if (image.isSet(cells.bramIsFifo(site))) throw malformed(`${name} is set to be a FIFO`);
    const registered = BRAM_PORTS.map((port) => image.isSet(cells.bramOutputRegister(site, port)));
    const ram = { ...this.#read('bram', index), registered } as Ram;
    if (ram.settings.RAMB36 && (site.half || !image.isSet(cells.bramInUse({ ...site, half: 1 })))) {
      throw malformed(`${name} is set to be a RAMB36, but has no upper half`);
    }
    checkWidths(ram, name);
    this.#addOutputs('bram', this.rams.push(ram) - 1, index, () => []);
  }

  #read(kind: BlockKind, index: number): Block {
    const { image } = this;
    const encoding: BlockEncoding = VIRTUAL_BLOCKS[kind];
    const name = blockName(image, kind, index);
    const read = (field: RoutingField): number =>
      image.blockField(image.blocks[kind][index], field);
    const pins = Object.entries(encoding.pins).map(([pin, bits]) => [
      pin,
      bits.map((field) => this.source(read(field), name)),
    ]);
    const settings = Object.entries(encoding.settings).map(([setting, field]) => {
      const value = field.values ? field.values.at(read(field)) : read(field);
      if (value === undefined) throw malformed(`${name} has an unknown ${setting}`);
      return [setting, value];
    });
    return {
      site: index,
      pins: Object.fromEntries(pins) as Block['pins'],
      settings: Object.fromEntries(settings) as Block['settings'],
    };
  }

  #addOutputs(
    kind: BlockKind,
    block: number,
    site: number,
    inputsOf: (output: string) => Signal[],
  ): void {
    const { outputs }: BlockEncoding = VIRTUAL_BLOCKS[kind];
    for (const [bus, numbers] of Object.entries(outputs)) {
      const inputs = inputsOf(bus);
      numbers.forEach((number, bit) => {
        this.lookups.push({
          output: blockSignal(kind, site, number),
          inputs,
          kind,
          block,
          bus,
          bit,
        });
      });
    }
  }
}
