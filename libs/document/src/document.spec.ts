import { z } from 'zod';
import { decodeText, MAX_DOCUMENT_BYTES, parseYamlDocument } from './index.js';

describe('decodeText', () => {
  const text = 'name: Zürich\nsize: 3\n';
  const utf16 = (content) => Buffer.from(content, 'utf16le');

  test.each([
    ['UTF-8 with a byte-order mark', Buffer.from(`\ufeff${text}`)],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
    ['UTF-16LE', utf16(`\ufeff${text}`)],
    ['UTF-16BE', utf16(`\ufeff${text}`).swap16()],
    ['UTF-16LE without a mark', utf16(text)],
    ['UTF-16BE without a mark', utf16(text).swap16()],
  ])('reads %s', (_, bytes) => expect(decodeText(bytes, 'a')).toBe(text));

  test.each([
    [
      'a code page',
      Buffer.from(`\n${text}`, 'latin1'),
      'a, line 2: a character is not valid UTF-8',
    ],
    ['UTF-16 cut short', utf16(text).subarray(0, 9), 'not valid UTF-16LE'],
    ['binary data', Buffer.from([0, 9, 15, 240, 0, 0]), 'not UTF-8 or UTF-16 text'],
  ])('refuses %s', (_, bytes, message) => expect(() => decodeText(bytes, 'a')).toThrow(message));
});

describe('parseYamlDocument', () => {
  const item = z.union([z.literal('none'), z.strictObject({ size: z.int() })]);
  const schema = z.strictObject({ name: z.string(), items: z.array(item).default([]) });
  const parse = (text) => parseYamlDocument(Buffer.from(text), 'a.yaml', schema);

  test('reads hex numbers, aliases and merges', () => {
    expect(parse('name: x\nitems: [&a {size: 0x10}, *a, {<<: *a}]').items).toEqual(
      Array(3).fill({ size: 16 }),
    );
  });

  test.each([
    [
      'name: x\nitems:\n  - none\n  - size: big',
      'line 4, items[1].size: expected a number, but found "big".',
    ],
    ['items: []\nnmae: x', 'line 2, nmae: unknown field. The fields here are name, items.'],
    ['# note\nitems: []', 'line 2, name: is missing.'],
    ['name: x\nname: y', 'line 2, name: is given twice'],
    ['name: x\nitems:\n\t- none', 'line 3: not valid YAML'],
    ['name: x\n---\nname: y', 'line 2: not valid YAML: a second document'],
    ['name: *missing', 'Check its aliases'],
    ['items: &loop [*loop]', 'aliases'],
    ['name:\u00a0x\nitems: []', 'invisible character (U+00A0)'],
    ['```yaml\nname: x\n```', 'Remove the ``` lines'],
    ['# nothing\n', 'a.yaml is empty'],
  ])('explains %j', (text, message) => expect(() => parse(text)).toThrow(message));

  test('refuses aliases that multiply', () => {
    const levels = [...Array(9).keys()].map(
      (n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`,
    );
    expect(() => parse(['a0: &a0 [1]', ...levels].join('\n'))).toThrow('aliases');
  });

  test('refuses a file over the limit', () => {
    expect(() => parse(' '.repeat(MAX_DOCUMENT_BYTES + 1))).toThrow('larger than the limit');
  });
});
