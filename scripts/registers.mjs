// Writes the RTL's constants and the manual's register tables from libs/registers. With --check,
// fails if a file differs from them.
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import * as maps from '../dist/libs/registers/src/index.js';
import { table, withTables, writeOrCheck } from './generated-files.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const hex = (value) => value.toString(16).padStart(2, '0');
const constant = (name, value) =>
  `localparam ${name} = ${value > 0xfff ? `'h${hex(value)}` : value};`;

const constants = (prefix, values) =>
  Object.entries(values).map(([name, value]) => constant(`${prefix}_${name}`, value));

const offsets = (prefix, rows) =>
  Object.entries(rows).flatMap(([name, { offset, flags = {} }]) => [
    `localparam ${prefix}_REG_${name} = 'h${hex(offset)};`,
    ...Object.entries(flags).map(([flag, [bit]]) => constant(`${prefix}_${name}_${flag}_BIT`, bit)),
  ]);

const positions = (prefix, fields) =>
  Object.entries(fields).flatMap(([name, [low, width]]) => [
    constant(`${prefix}_${name}_LOW`, low),
    constant(`${prefix}_${name}_BITS`, width),
  ]);

const header = (...groups) =>
  [
    [
      '// Generated from libs/registers by "npm run registers": do not edit.',
      '// Include it inside a module.',
    ],
    ...groups.filter((lines) => lines.length > 0),
  ]
    .map((lines) => `${lines.join('\n')}\n`)
    .join('\n');

const registerTable = (rows) =>
  table(
    ['Offset', 'Name', 'Access', 'Meaning'],
    Object.entries(rows).flatMap(([name, { offset, access, meaning, flags = {} }]) => [
      [`\`0x${hex(offset)}\``, name, access, meaning],
      ...Object.entries(flags).map(([flag, [bit, text]]) => [
        '',
        '',
        '',
        `Bit ${bit}, ${flag}: ${text}.`,
      ]),
    ]),
  );

const fieldTable = (fields) =>
  table(
    ['Bits', 'Name', 'Meaning'],
    Object.entries(fields).map(([name, [low, width, meaning]]) => [
      width === 1 ? `${low}` : `${low + width - 1}:${low}`,
      name,
      meaning,
    ]),
  );

const files = {
  'rtl/include/hotseat_shell_registers.vh': header(
    constants('SHELL', maps.SHELL),
    offsets('SHELL', maps.SHELL_REGISTERS),
    offsets('SLOT', maps.SLOT_REGISTERS),
  ),
  'rtl/include/hotseat_bridge_fields.vh': header(
    constants('BRIDGE', maps.BRIDGE),
    constants('OPERATION', maps.BridgeOperation),
    positions('REQUEST', maps.BRIDGE_REQUEST),
    positions('ANSWER', maps.BRIDGE_ANSWER),
  ),
};
const pages = {
  'docs/shell.md': {
    shell: registerTable(maps.SHELL_REGISTERS),
    slot: registerTable(maps.SLOT_REGISTERS),
    request: fieldTable(maps.BRIDGE_REQUEST),
    answer: fieldTable(maps.BRIDGE_ANSWER),
  },
};
if (maps.CONTROLLER_REGISTERS) {
  files['rtl/include/hotseat_controller_registers.vh'] = header(
    constants('CONTROLLER', maps.CONTROLLER ?? {}),
    offsets('CONTROLLER', maps.CONTROLLER_REGISTERS),
  );
  pages['docs/controller.md'] = { controller: registerTable(maps.CONTROLLER_REGISTERS) };
}
for (const [page, tables] of Object.entries(pages)) {
  if (fs.existsSync(page)) files[page] = await withTables(page, 'registers', tables);
}

writeOrCheck(files, { source: 'libs/registers', script: 'registers' });
