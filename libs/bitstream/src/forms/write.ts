import type { Buffer } from 'node:buffer';
import { lookUpDevice } from '../devices/index.js';
import { checkStream } from '../stream/check.js';
import { decodeStream } from '../stream/decode.js';
import { writeBitFile } from './bit.js';
import type { BitHeader, Bitstream, BitstreamForm } from './bitstream.js';
import { writeMcs } from './mcs.js';
import { bytesOf } from './raw.js';
import { writeRbt } from './rbt.js';

/** The date is fixed, so that equal streams give equal files. */
function headerFor(words: Uint32Array): BitHeader {
  const device = lookUpDevice(checkStream(words).idcode ?? 0);
  const partial = device && decodeStream(words).partial;
  return {
    design: `hotseat;UserID=0XFFFFFFFF${partial ? ';PARTIAL=TRUE' : ''}`,
    part: device?.name.replace(/^xc/, '') ?? 'unknown',
    date: '1970/01/01',
    time: '00:00:00',
  };
}

/** The file of a stream. Where the form needs a header and none is given, one is made up from it. */
export function writeBitstream(
  { header, words }: Pick<Bitstream, 'header' | 'words'>,
  form: BitstreamForm,
): Buffer {
  if (form === 'bit') return writeBitFile(header ?? headerFor(words), bytesOf(words, 'bin'));
  if (form === 'rbt') return writeRbt(header ?? headerFor(words), words);
  return form === 'mcs' ? writeMcs(bytesOf(words, 'bin')) : bytesOf(words, form);
}
