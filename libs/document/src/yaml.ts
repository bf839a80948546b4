import {
  type Document,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
} from 'yaml';
import type { output, ZodType } from 'zod';
import { HotseatError, messageOf } from '#errors';
import { firstFault, pastingHint, wordIssue } from './issues.js';
import { decodeText } from './text.js';

export const MAX_DOCUMENT_BYTES = 4 << 20;
/** The yaml library's measure of expansion: an anchor's uses times the aliases inside it. */
const MAX_ALIAS_COUNT = 10_000;
const MAX_VALUES = 1_000_000;
const MAX_DEPTH = 64;

/** Where the deepest part of `path` that exists begins. */
function offsetOf(document: Document, path: PropertyKey[]): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const key of path) {
    const pair = isMap(node)
      ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === String(key))
      : undefined;
    node = isSeq(node) ? node.items[Number(key)] : pair?.value;
    const start = pair?.key ?? node;
    if (!isNode(start)) break;
    offset = start.range?.[0] ?? offset;
  }
  return offset;
}

function fieldName(path: PropertyKey[]): string {
  const parts = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
  return parts.join('').replace(/^\./, '');
}

/** The library's own check for repeated keys is quadratic, and does not name the key. */
function findRepeatedKey(document: Document): { key: string; offset: number } | undefined {
  let repeated;
  visit(document, {
    Map(_, map) {
      const seen = new Set<string>();
      for (const scalar of map.items.map((item) => item.key).filter(isScalar)) {
        const key = String(scalar.value);
        if (seen.has(key)) {
          repeated = { key, offset: scalar.range?.[0] ?? 0 };
          return visit.BREAK;
        }
        seen.add(key);
      }
      return undefined;
    },
  });
  return repeated;
}

/** Aliases share values, so a small file can stand for a huge or endless tree. */
function withinLimits(root: unknown): boolean {
  let values = 0;
  const fits = (value: unknown, depth: number): boolean =>
    ++values <= MAX_VALUES &&
    depth <= MAX_DEPTH &&
    (typeof value !== 'object' || Object.values(value ?? {}).every((v) => fits(v, depth + 1)));
  return fits(root, 0);
}

/** Reads a YAML (or JSON) file. A fault reads `job.yaml, line 4, steps[1].write.address: ...`. */
export function parseYamlDocument<Schema extends ZodType>(
  bytes: Uint8Array,
  name: string,
  schema: Schema,
): output<Schema> {
  if (bytes.length > MAX_DOCUMENT_BYTES) {
    throw new HotseatError(
      'too-large',
      `${name} is larger than the limit of ${MAX_DOCUMENT_BYTES} bytes. Check that it is the right file.`,
    );
  }
  const text = decodeText(bytes, name);
  const lineCounter = new LineCounter();
  const fault = (offset: number, field: string, message: string): HotseatError => {
    const { line } = lineCounter.linePos(offset);
    const place = [name, `line ${line}`, field].filter(Boolean).join(', ');
    const hint = pastingHint(
      text.slice(lineCounter.lineStarts[line - 1], lineCounter.lineStarts[line]),
    );
    return new HotseatError('invalid-input', `${place}: ${message.replace(/\.?$/, '.')}${hint}`);
  };

  const document = parseDocument(text, {
    lineCounter,
    logLevel: 'error',
    merge: true,
    prettyErrors: false,
    uniqueKeys: false,
  });
  const syntax = document.errors.at(0) ?? document.warnings.at(0);
  if (syntax) {
    const several = syntax.code === 'MULTIPLE_DOCS';
    const cause = several ? 'a second document begins. Keep one to a file' : syntax.message;
    throw fault(syntax.pos[0], '', `not valid YAML: ${cause}`);
  }
  const repeated = findRepeatedKey(document);
  if (repeated) throw fault(repeated.offset, repeated.key, 'is given twice. Remove one');

  let value: unknown;
  try {
    value = document.toJS({ maxAliasCount: MAX_ALIAS_COUNT });
  } catch (error) {
    throw new HotseatError('invalid-input', `${name}: ${messageOf(error)}. Check its aliases.`);
  }
  if (value === null)
    throw new HotseatError('invalid-input', `${name} is empty. Check that it is the right file.`);
  if (!withinLimits(value)) {
    throw new HotseatError(
      'too-large',
      `${name} expands past the limit of ${MAX_VALUES} values or ${MAX_DEPTH} levels. Check its aliases and nesting.`,
    );
  }

  const result = schema.safeParse(value, { error: wordIssue });
  if (result.success) return result.data;
  const { path, message } = firstFault(result.error.issues);
  throw fault(offsetOf(document, path), fieldName(path), message);
}
