const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const TAB = 0x09;

const isBlank = (byte: number | undefined): boolean => byte === SPACE || byte === TAB;

/**
 * Visits each line that is not blank, trimmed, as a range of bytes. The text forms of a large part
 * exceed the longest string that JavaScript allows, so they are never made into one.
 */
export function eachLine(
  bytes: Uint8Array,
  visit: (start: number, end: number, line: number) => void,
): void {
  for (let at = 0, line = 1; at < bytes.length; at++, line++) {
    while (isBlank(bytes[at])) at++;
    const start = at;
    while (at < bytes.length && bytes[at] !== LF && bytes[at] !== CR) at++;
    let end = at;
    while (end > start && isBlank(bytes[end - 1])) end--;
    if (end > start) visit(start, end, line);
    if (bytes[at] === CR && bytes[at + 1] === LF) at++;
  }
}
