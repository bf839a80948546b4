// Bytes as ASCII ones and zeros, highest bit first.
const ZERO = 0x30;
const SPELLED = Array.from({ length: 256 }, (_, byte) => byte.toString(2).padStart(8, '0'));

export function digitsOf(bytes: Uint8Array): string {
  let digits = '';
  for (const byte of bytes) digits += SPELLED[byte];
  return digits;
}

/** Digits past the last whole byte are dropped. */
export function packDigits(digits: string): Uint8Array {
  const bytes = new Uint8Array(digits.length >>> 3);
  for (let at = 0; at < 8 * bytes.length; at++) {
    bytes[at >>> 3] = (bytes[at >>> 3] << 1) | (digits.charCodeAt(at) - ZERO);
  }
  return bytes;
}
