import type { Buffer } from 'node:buffer';
import type { StreamIdentity } from '../inspection.js';
import { DEVICE_DIALECT } from '../stream/inspect.js';
import { writeBitFile } from './bit.js';
import type { BitHeader, Bitstream, BitstreamForm } from './bitstream.js';
import { writeMcs } from './mcs.js';
import { bytesOf } from './raw.js';
import { writeRbt } from './rbt.js';

/** The date is fixed, so that equal streams give equal files. */
export function madeUpHeader({ part, partial }: StreamIdentity): BitHeader {
  return {
    design: `hotseat;UserID=0XFFFFFFFF${partial ? ';PARTIAL=TRUE' : ''}`,
    part: part?.replace(/^xc(?=\d)/, '') ?? 'unknown',
    date: '1970/01/01',
    time: '00:00:00',
  };
}

/** The file of a stream. Where the form needs a header and none is given, one is made up from it. */
export function writeBitstream(
  { header, words }: Pick<Bitstream, 'header' | 'words'>,
  form: BitstreamForm,
): Buffer {
  const heading = (): BitHeader =>
    header ?? madeUpHeader(DEVICE_DIALECT.check(words, 'the bitstream'));
  if (form === 'bit') return writeBitFile(heading(), bytesOf(words, 'bin'));
  if (form === 'rbt') return writeRbt(heading(), words);
  return form === 'mcs' ? writeMcs(bytesOf(words, 'bin')) : bytesOf(words, form);
}
