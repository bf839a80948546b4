import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { admitDesign, defaultVirtualShell } from '#design';
import { installedPath } from '#installation';
import { hotseat, scratchFolder } from './support/cli.js';
import { openBuild } from './support/fabric.js';

const scratch = scratchFolder();
const INCLUDES = installedPath('test/designs/primitives/include');

const design = (body) => `module top(\n\`include "bus-ports.vh"\n);\n${body}\nendmodule\n`;

function build(name, text, ...flags) {
  writeFileSync(scratch(name), text);
  const common = ['--top', 'top', '-I', INCLUDES, '-o', scratch('out.hsd')];
  return hotseat(['build', scratch(name), ...common, ...flags]);
}

async function refusal(...args) {
  const { code, stdout, stderr } = await build(...args);
  expect({ code, stdout, written: existsSync(scratch('out.hsd')) }).toEqual({
    code: 2,
    stdout: '',
    written: false,
  });
  expect(stderr).toMatch(/^hotseat: .*\n$/);
  return stderr;
}

describe('hotseat build', () => {
  test('gives the file and line of an error, in an included file with an odd name', async () => {
    mkdirSync(scratch('my rtl'));
    writeFileSync(scratch('my rtl', 'a; b.vh'), '\ufeffwire a;\r\nwire b = ;\r\n');
    const message = await refusal('my rtl/top #1.v', design('`include "a; b.vh"'));
    expect(message).toContain(`${scratch('my rtl', 'a; b.vh')}:2: syntax error`);
  });

  test('names a module that is missing', async () => {
    expect(await refusal('box.v', design('secret_core core(ap_clk);'))).toMatch(
      /"secret_core".*Black boxes/,
    );
  });

  test('names a parameter that the top module lacks', async () => {
    expect(await refusal('top.v', design('wire w = 0;'), '--param', 'DEPTH=1')).toMatch(
      /^hotseat: [^:]*"DEPTH".*--param/,
    );
  });

  test('names a latch', async () => {
    const body = `reg held; always @* if (S_AXI_CONTROL_WVALID) held = S_AXI_CONTROL_WDATA[0];
      assign S_AXI_CONTROL_RDATA = held;`;
    expect(await refusal('latch.v', design(body))).toContain('held is a latch');
  });

  test.each([
    [['--top', 'top; stat'], 'cannot name the top module'],
    [['--param', 'N=1; stat'], 'parameter N cannot be'],
    [['--param', 'N="a"\nstat'], 'parameter N cannot be'],
    [['--param', '-list N=1'], 'cannot name a parameter'],
    [['--param', 'N'], 'NAME=VALUE'],
  ])('refuses %j before Yosys sees it', async (flags, cause) => {
    expect(await refusal('top.v', design(''), ...flags)).toContain(cause);
  });

  test('writes a preemptible package whose state has the names of the source', async () => {
    writeFileSync(scratch('table.hex'), '11 22 33 44\n');
    const body = `reg [7:0] rom [0:3]; initial $readmemh("table.hex", rom);
      reg [1:0] position = 0; wire [1:0] p = position;
      always @(posedge ap_clk) position <= p + 1;
      assign S_AXI_CONTROL_RDATA = {stray, rom[p]};
      assign {S_AXI_CONTROL_ARREADY, S_AXI_CONTROL_RVALID} = 2'b11;`;
    const output = scratch('counter.hsd');
    const { json, stderr } = await build('counter.v', design(body), '--json', '-o', output);

    expect(json).toMatchObject({ slots: ['s0', 's2'], usage: { flipFlops: { used: 2 } } });
    expect(stderr).toMatch(/warning: .*counter\.v:\d+: .*stray/);
    const bytes = readFileSync(output);
    expect(admitDesign([{ name: output, bytes }], [defaultVirtualShell()]).preemptible).toBe(true);
    const { map, start } = openBuild(bytes, 's2');
    expect(map.cells.map(({ name }) => name)).toEqual(['position[0]', 'position[1]']);
    const circuit = start();
    expect([0, 1, 2, 3].map(() => circuit.read(0).value)).toEqual([0x11, 0x22, 0x33, 0x44]);
  });
});
