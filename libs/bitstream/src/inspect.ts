// Examining and converting a file, whichever family it is for.
import type { Buffer } from 'node:buffer';
import type { BitstreamForm } from './forms/bitstream.js';
import { expand, readExpanded } from './forms/read.js';
import { madeUpHeader, writeBitstream } from './forms/write.js';
import type { Dialect, FileFormat, Inspection } from './inspection.js';
import { ORCA_FORMAT } from './orca/format.js';
import { DEVICE_DIALECT } from './stream/inspect.js';
import { VIRTEX2_DIALECT } from './virtex2/dialect.js';

const FILE_FORMATS: readonly FileFormat[] = [ORCA_FORMAT];
const OLDER_DIALECTS: readonly Dialect[] = [VIRTEX2_DIALECT];

const formatOf = (bytes: Buffer): FileFormat | undefined =>
  FILE_FORMATS.find((format) => format.claims(bytes));

const dialectOf = (words: Uint32Array): Omit<Dialect, 'claims'> =>
  OLDER_DIALECTS.find((dialect) => dialect.claims(words)) ?? DEVICE_DIALECT;

/** Checks a file of any form and family, and says what it holds. `name` is only for messages. */
export function inspectFile(file: Uint8Array, name: string): Inspection {
  const { bytes, gzipped } = expand(file, name, { known: (head) => !!formatOf(head) });
  const other = formatOf(bytes)?.inspect(bytes, name);
  if (other) return { ...other, facts: { ...other.facts, gzipped } };
  const { form, header, words } = readExpanded(bytes, name);
  const { facts, lines } = dialectOf(words).inspect(words, name);
  return {
    facts: { ...facts, form, gzipped, header: header ?? null, words: words.length },
    lines: {
      part: lines.part,
      form: `${form}${gzipped ? ', gzipped' : ''}, ${words.length} words`,
      design: header?.design,
      written: header && `${header.date} ${header.time}`,
      ...lines,
    },
  };
}

/** The same stream in another form, once it has been checked. */
export function convertFile(file: Uint8Array, name: string, form: BitstreamForm): Uint8Array {
  const { bytes } = expand(file, name, { known: (head) => !!formatOf(head) });
  const other = formatOf(bytes)?.convert(bytes, name, form);
  if (other) return other;
  const { header, words } = readExpanded(bytes, name);
  const identity = dialectOf(words).check(words, name);
  return writeBitstream({ header: header ?? madeUpHeader(identity), words }, form);
}
