// The part of Yosys's `write_json` format that we read.
import { HotseatError } from '#errors';
import { HIGH, LOW, type Net } from './netlist.js';

type Bit = number | '0' | '1' | 'x' | 'z';
type Values = Partial<Record<string, string>>;

export interface YosysCell {
  type: string;
  /** Binary digits, the highest first. */
  parameters?: Values;
  connections: Partial<Record<string, Bit[]>>;
}

export interface YosysModule {
  attributes?: Values;
  ports: Record<string, { direction: 'input' | 'output' | 'inout'; bits: Bit[] }>;
  cells: Record<string, YosysCell>;
  netnames: Record<string, { bits: Bit[]; offset?: number; upto?: number; attributes?: Values }>;
}

/** The attribute that our script puts on the registers and latches of the source. */
export const REGISTER_ATTRIBUTE = 'hotseat_register';

export const netOf = (bit: Bit): Net => (typeof bit === 'number' ? bit : bit === '1' ? HIGH : LOW);

export function topModuleOf(json: string): { top: string; module: YosysModule } {
  const { modules } = JSON.parse(json) as { modules: Record<string, YosysModule> };
  const found = Object.entries(modules).find(([, { attributes }]) => attributes?.top);
  if (found) return { top: found[0], module: found[1] };
  throw new HotseatError('invalid-input', 'the top module is empty. Give it a body.');
}

/** The best name of each net: a register of the source, then an input, then the shortest. */
export function nameNets({ netnames, ports }: YosysModule): Map<Net, string> {
  const rank = (name: string): number => {
    if (name.startsWith('$')) return 3;
    if (netnames[name].attributes?.[REGISTER_ATTRIBUTE]) return 0;
    return Object.hasOwn(ports, name) && ports[name].direction === 'input' ? 1 : 2;
  };
  const best = Object.keys(netnames).sort(
    (a, b) => rank(a) - rank(b) || a.length - b.length || (a < b ? -1 : 1),
  );
  const names = new Map<Net, string>();
  for (const name of best) {
    const { bits, offset = 0, upto } = netnames[name];
    bits.forEach((bit, place) => {
      if (typeof bit !== 'number' || names.has(bit)) return;
      const index = offset + (upto ? bits.length - 1 - place : place);
      names.set(bit, bits.length > 1 ? `${name}[${index}]` : name);
    });
  }
  return names;
}
