export type DecimalMark = 'point' | 'comma';

/** A cell's value under each convention; NaN where it is not a number under that one. */
export type Readings = Record<DecimalMark, number>;

function grammar(decimal: string, group: string): (text: string) => number {
  const grouped = `[1-9]\\d{0,2}(?:[${group} '’]\\d{3})+`;
  const lakhs = `[1-9]\\d?(?:[${group}]\\d{2})+[${group}]\\d{3}`;
  const pattern = new RegExp(
    `^([+-]?)(?=[${decimal}]?\\d)(${grouped}|${lakhs}|\\d*)(?:[${decimal}](\\d*))?(e[+-]?\\d+)?$`,
    'i',
  );
  return (text) => {
    const match = pattern.exec(text);
    if (!match) return NaN;
    const [, sign, whole, fraction = '', exponent = ''] = match;
    return Number(`${sign}0${whole.replace(/\D/g, '')}.${fraction}${exponent}`);
  };
}

const withPoint = grammar('.', ',');
const withComma = grammar(',', '.');
const LONGEST_NUMBER = 64;

/** Spreadsheets mark a number that is kept as text with a leading apostrophe, or as `="12"`. */
const KEPT_AS_TEXT = /^'(.*)$|^="(.*)"$/;

export function readingsOf(cell: string): Readings {
  if (cell.length > LONGEST_NUMBER) return { point: NaN, comma: NaN };
  if (/^\d+$/.test(cell)) return { point: Number(cell), comma: Number(cell) };
  const text = cell.normalize('NFKC').replace(KEPT_AS_TEXT, '$1$2').replace('−', '-');
  return { point: withPoint(text), comma: withComma(text) };
}

/** The marks that some cell cannot be read without. */
export function marksShownBy(cells: readonly Readings[]): DecimalMark[] {
  const needs = (mark: DecimalMark, other: DecimalMark): DecimalMark[] =>
    cells.some((cell) => !Number.isNaN(cell[mark]) && Number.isNaN(cell[other])) ? [mark] : [];
  return [...needs('point', 'comma'), ...needs('comma', 'point')];
}
