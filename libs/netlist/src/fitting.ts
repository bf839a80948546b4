// Inference is a favour, so it must not be the reason why a design fails to build.
import { regionColumns } from '#bitstream';
import { defaultVirtualShell, type Shell } from '#design';
import { HARD_BLOCKS, type HardBlock } from './script.js';
import { synthesize, type Synthesis, type SynthesisOptions } from './synthesis.js';
import { topModuleOf } from './yosys-json.js';

/** What each primitive takes, in halves of a tile. */
const HALVES: Record<HardBlock, Partial<Record<string, number>>> = {
  bram: { RAMB18E1: 1, RAMB36E1: 2 },
  dsp: { DSP48E1: 1 },
};
const FALLBACKS: Record<HardBlock, string> = {
  bram: 'The memories do not suit the block RAMs of a slot, so they were built from LUTs.',
  dsp: 'The multipliers need more DSPs than a slot has, so they were built from LUTs.',
};

/** The kinds of block of which a netlist asks more than some slot of the shell has. */
export function overflowingBlocks(json: string, { device, slots }: Shell): HardBlock[] {
  const cells = Object.values(topModuleOf(json).module.cells);
  const cascaded = cells.some(({ parameters }) => parameters?.RAM_EXTENSION_A === 'UPPER');
  return HARD_BLOCKS.filter((kind) => {
    const halves = cells.reduce((sum, { type }) => sum + (HALVES[kind][type] ?? 0), 0);
    const short = slots.some(({ region }) => {
      const columns = regionColumns(device, region).filter((column) => column.kind === kind);
      return halves > 2 * device.family.tiles.blocksPerColumn * columns.length;
    });
    return short || (kind === 'bram' && cascaded);
  });
}

/** Synthesizes with hard blocks, and once more without any kind that does not fit the shell. */
export async function synthesizeToFit(
  options: SynthesisOptions,
  shell: Shell = defaultVirtualShell(),
): Promise<Synthesis> {
  const first = await synthesize(options);
  const { hardBlocks = HARD_BLOCKS, structural } = options;
  const excess = overflowingBlocks(first.json, shell).filter((kind) => hardBlocks.includes(kind));
  if (structural || excess.length === 0) return first;
  const second = await synthesize({
    ...options,
    hardBlocks: hardBlocks.filter((kind) => !excess.includes(kind)),
  });
  return { ...second, warnings: [...second.warnings, ...excess.map((kind) => FALLBACKS[kind])] };
}
