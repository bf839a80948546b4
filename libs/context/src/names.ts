import { hex32 } from '#bitstream';
import type { StateCell, StateMap } from './state-map.js';

const NAMED_IN_A_MESSAGE = 3;

const label = ({ kind, name = '' }: StateCell): string => `${kind} "${name}"`;

function some(labels: string[]): string {
  const rest = labels.length - NAMED_IN_A_MESSAGE;
  return labels.slice(0, NAMED_IN_A_MESSAGE).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

/** Why these cells cannot be told apart by name, if they cannot. */
export function explainUnnamed(cells: readonly StateCell[]): string | undefined {
  const nameless = cells.filter(({ name }) => name === undefined);
  if (nameless.length > 0) {
    const [{ kind, address, offset }] = nameless;
    const source = nameless.some((cell) => cell.kind === 'flip-flop') ? '.ll file' : 'cell map';
    return (
      `has no name for ${nameless.length} of its ${cells.length} state cells, such as the ${kind} ` +
      `at bit ${offset} of frame ${hex32(address)}; push it with its ${source}`
    );
  }
  const seen = new Set<string>();
  for (const each of cells.map(label)) {
    if (seen.has(each)) return `has more than one ${each}; name them apart in its cell map`;
    seen.add(each);
  }
  return undefined;
}

/** Why a snapshot of `source` does not fit `target`, as a clause; undefined if it does. */
export function explainNameMismatch(source: StateMap, target: StateMap): string | undefined {
  if (source.stateClass === target.stateClass) return undefined;
  for (const [side, map] of Object.entries({ source, target })) {
    if (!map.named) return `the ${side} build ${explainUnnamed(map.cells) ?? 'has no .ll file'}`;
  }
  const only = (side: string, own: StateMap, other: StateMap): string[] => {
    const shared = new Set(other.cells.map(label));
    const extra = own.cells.map(label).filter((each) => !shared.has(each));
    return extra.length > 0 ? [`only the ${side} build has ${some(extra)}`] : [];
  };
  const differences = [...only('source', source, target), ...only('target', target, source)];
  if (differences.length === 0) return 'the builds are for different families of FPGA';
  return `the names differ: ${differences.join(', and ')}; make both builds from one synthesis`;
}
