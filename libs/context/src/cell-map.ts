import { decodeText } from '#document';
import { HotseatError } from '#errors';

/** Names for the RAMs that a `.ll` leaves nameless, keyed by `SITE/BEL`. */
export type CellMap = Map<string, string>;

const HEADER = 'hotseat-cells';
const VERSION = 1;
const ENTRY = /^([A-Z][A-Z0-9]*_X\d+Y\d+\/[\w.]+)\s+(\S.*)$/;

export function parseCellMap(bytes: Uint8Array | string, name = 'the cell map'): CellMap {
  const text = typeof bytes === 'string' ? bytes : decodeText(bytes, name);
  const lines = text
    .split(/\r\n?|\n/)
    .map((line, index) => ({ line: line.replace(/(^|\s)#.*/, '').trim(), number: index + 1 }))
    .filter(({ line }) => line !== '');
  checkHeader(lines.shift()?.line ?? '', name);

  const cells: CellMap = new Map();
  for (const { line, number } of lines) {
    const wrong = (cause: string): HotseatError =>
      new HotseatError('invalid-input', `${name}, line ${number}: ${cause}.`);
    const entry = ENTRY.exec(line);
    if (!entry) throw wrong('expected SITE/BEL and a name, like "SLICE_X2Y51/A6LUT mem.0"');
    if (cells.has(entry[1])) throw wrong(`${entry[1]} is named twice. Remove one of its lines`);
    cells.set(entry[1], entry[2]);
  }
  return cells;
}

function checkHeader(line: string, name: string): void {
  const [word, version = ''] = line.split(/\s+/);
  if (word !== HEADER || !/^[1-9]\d*$/.test(version)) {
    throw new HotseatError(
      'invalid-input',
      `${name} is not a cell map: its first line must be "${HEADER} ${VERSION}".`,
    );
  }
  if (Number(version) > VERSION) {
    throw new HotseatError(
      'unsupported',
      `${name} is a version ${version} cell map, and this release reads up to version ` +
        `${VERSION}. Upgrade Hotseat.`,
    );
  }
}

export function formatCellMap(cells: Iterable<readonly [string, string]>): string {
  const lines = Array.from(cells, ([bel, name]) => `${bel} ${name}\n`);
  return `${HEADER} ${VERSION}\n${lines.join('')}`;
}
