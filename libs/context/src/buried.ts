import { siteName, type Device, type Frames, type HalfBlock } from '#bitstream';
import { columnsOf, describeColumn } from './columns.js';
import { Usage } from './evidence.js';

/** State that no readback reaches. A build with any runs, but is never resumed from a readback. */
export interface BuriedState {
  kind: 'dsp' | 'registered-bram' | 'fifo';
  site: string;
  detail: string;
}

const PORTS = ['A', 'B'];
const NAMED_IN_A_MESSAGE = 4;

function inDsp(device: Device, usage: Usage, dsp: HalfBlock): BuriedState[] {
  const registers = usage.dspRegisters(dsp);
  if (registers.length === 0) return [];
  const detail = `DSP register${registers.length > 1 ? 's' : ''} ${registers.join(', ')}`;
  return [{ kind: 'dsp', site: siteName(device, { type: 'DSP48', ...dsp }), detail }];
}

function inBram(device: Device, usage: Usage, ram: HalfBlock): BuriedState[] {
  const { cells } = device.family;
  const found = (kind: BuriedState['kind'], detail: string): BuriedState[] => [
    { kind, site: siteName(device, { type: 'RAMB18', ...ram }), detail },
  ];
  if (usage.isSet(cells.bramIsFifo(ram))) return found('fifo', 'FIFO pointers and flags');
  if (!usage.bram(ram)) return [];
  const ports = PORTS.filter((_, port) => usage.isSet(cells.bramOutputRegister(ram, port)));
  if (ports.length > 0) {
    return found('registered-bram', `BRAM output register on port ${ports.join(' and ')}`);
  }
  return usage.bramDecodesEcc(ram) ? found('registered-bram', 'BRAM ECC status outputs') : [];
}

function inUnknownBlock(device: Device, usage: Usage, block: HalfBlock): BuriedState[] {
  if (!usage.block(block)) return [];
  const site = `block ${2 * block.tile + block.half} in ${describeColumn(block.column)}`;
  const detail = `may be a DSP: the table of ${device.name} does not tell BRAM from DSP here`;
  return [{ kind: 'dsp', site, detail }];
}

const FINDERS: Partial<Record<string, typeof inDsp>> = {
  dsp: inDsp,
  bram: inBram,
  'bram-or-dsp': inUnknownBlock,
};

/** The verdict on a build: it is preemptible if the list is empty. */
export function findBuriedState(device: Device, frames: Frames): BuriedState[] {
  const usage = new Usage(device, frames);
  return columnsOf(device, frames).flatMap((column) => {
    const find = FINDERS[column.kind];
    if (!find || column.hidden) return [];
    return Array.from({ length: 2 * device.family.cells.blocksPerColumn }, (_, n) =>
      find(device, usage, { column, tile: n >> 1, half: n & 1 }),
    ).flat();
  });
}

/** The first few sites, for a message. */
export function describeBuriedState(buried: readonly BuriedState[]): string {
  const shown = buried
    .slice(0, NAMED_IN_A_MESSAGE)
    .map(({ site, detail }) => `${site} (${detail})`);
  const rest = buried.length - shown.length;
  return shown.join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}
