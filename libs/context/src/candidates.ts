import {
  bramsOf,
  mayHoldLutRam,
  siteName,
  slicesOf,
  type Column,
  type Device,
  type Site,
} from '#bitstream';
import type { CellMap } from './cell-map.js';
import type { Usage } from './usage/index.js';
import type { StateCell } from './state-map.js';

/** A cell that could hold state. */
export interface Candidate {
  cell: StateCell;
  site: Site;
  bel: string;
  /** Whether the bitstream shows it to be in use. */
  used: boolean;
}

export function candidatesOf(device: Device, usage: Usage, column: Column): Candidate[] {
  const { cells } = device.family;
  const candidates: Candidate[] = [];
  if (!cells) return candidates;
  for (const site of slicesOf(device, column).filter(usage.owns)) {
    cells.flipFlops.forEach(({ bel }, index) => {
      const cell: StateCell = { kind: 'flip-flop', ...cells.flipFlop(site, index) };
      candidates.push({ cell, site, bel, used: usage.flipFlop(site, index) });
    });
    if (site.side !== 0 || !mayHoldLutRam(column)) continue;
    cells.luts.forEach((letter, lut) => {
      const shifts = usage.isSet(cells.lutIsShiftRegister(site, lut));
      candidates.push({
        cell: { kind: shifts ? 'shift-register' : 'lut-ram', ...cells.lutBit(site, lut, 0) },
        site,
        bel: `${letter}6LUT`,
        used: shifts || usage.isSet(cells.lutIsRam(site, lut)),
      });
    });
  }
  for (const site of bramsOf(device, column).filter(usage.owns)) {
    const place = { site, bel: cells.bramBels.halves[site.half], used: usage.bram(site) };
    candidates.push(
      { cell: { kind: 'bram', ...cells.bramData(site, 0) }, ...place },
      { cell: { kind: 'bram-latch', ...cells.bramLatch(site, 0, 0) }, ...place },
    );
  }
  return candidates;
}

export const belOf = (device: Device, { site, bel }: Candidate): string =>
  `${siteName(device, site)}/${bel}`;

/** A LUT may be named through either of its BELs, and a RAMB18 as half of a RAMB36. */
export function nameIn(cellMap: CellMap, device: Device, candidate: Candidate): string | undefined {
  const { site } = candidate;
  const bel = belOf(device, candidate);
  const own = cellMap.get(bel) ?? cellMap.get(bel.replace(/6LUT$/, '5LUT'));
  if (own !== undefined || site.type !== 'RAMB18') return own;
  const wholeSite = siteName(device, { ...site, type: 'RAMB36' });
  const whole = cellMap.get(`${wholeSite}/${device.family.cells?.bramBels.whole ?? ''}`);
  return whole === undefined ? undefined : `${whole}/${site.half === 0 ? 'lower' : 'upper'}`;
}
