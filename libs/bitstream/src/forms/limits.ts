import { HotseatError } from '#errors';

/** Of the words themselves. The VU19P, the largest part with such a stream, needs about 200 MB. */
export const MAX_STREAM_BYTES = 230_000_000;

/** Of a file in any form, gunzipped. An `.rbt` with CRLF takes 34 bytes for each word. */
export const MAX_BITSTREAM_BYTES = 2_000_000_000;

export const tooLarge = (name: string, limit: number): HotseatError =>
  new HotseatError(
    'too-large',
    `${name} holds more than the limit of ${limit} bytes. Check that it is the right file.`,
  );
