import { decodeText } from '#document';
import { HotseatError } from '#errors';
import { refusePlaceholder } from '../problems.js';

export interface TextLine {
  text: string;
  number: number;
  refuse: (problem: string) => HotseatError;
}

/** The lines of a text file that hold more than a comment (`#` or `//`), trimmed. */
export function* textLines(bytes: Uint8Array, name: string): Generator<TextLine> {
  refusePlaceholder(bytes, name);
  // DOS tools end a file with Ctrl-Z.
  const whole = decodeText(bytes, name).replace('\x1a', '');
  for (let at = 0, line = 1; at < whole.length; line++) {
    const found = whole.indexOf('\n', at);
    const end = found < 0 ? whole.length : found;
    const text =
      end > at
        ? whole
            .slice(at, end)
            .split(/#|\/\//, 1)[0]
            .trim()
        : '';
    at = end + 1;
    if (!text) continue;
    const refuse = (problem: string): HotseatError =>
      new HotseatError('invalid-input', `${name}, line ${line}: ${problem}.`);
    yield { text, number: line, refuse };
  }
}

export const quoted = (text: string): string =>
  JSON.stringify(text.length > 24 ? `${text.slice(0, 24)}...` : text);
