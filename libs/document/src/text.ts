import { Buffer, isUtf8 } from 'node:buffer';
import { HotseatError } from '#errors';

const LINE_ENDING = /\r\n?/g;
const BYTE_ORDER_MARKS = /^\ufeff+/;

/** These files begin with ASCII, so UTF-16 without a byte-order mark shows in where the NULs fall. */
function detectEncoding([a, b, c, d]: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return 'utf-16be';
  return 'utf-8';
}

/**
 * The text of a UTF-8 or UTF-16 file, without a byte-order mark and with LF line endings.
 * A legacy code page is refused, because nothing in the file says which one it is.
 */
export function decodeText(bytes: Uint8Array, name: string): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const encoding = detectEncoding(buffer);
  const decoded =
    encoding === 'utf-8' ? buffer.toString('utf8') : new TextDecoder(encoding).decode(buffer);
  const text = decoded.replace(BYTE_ORDER_MARKS, '').replace(LINE_ENDING, '\n');

  if (text.includes('\0')) {
    throw new HotseatError(
      'invalid-input',
      `${name} is not UTF-8 or UTF-16 text. Check that it is the right file, and save it as UTF-8.`,
    );
  }
  if (encoding === 'utf-8' ? !isUtf8(buffer) : text.includes('\ufffd')) {
    const line = text.slice(0, text.indexOf('\ufffd')).split('\n').length;
    throw new HotseatError(
      'invalid-input',
      `${name}, line ${line}: a character is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`,
    );
  }
  return text;
}
