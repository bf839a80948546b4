// The JTAG chains of UltraScale and UltraScale+ parts: our drivers, and clients that we did not write.
import { execFile } from 'node:child_process';
import { gunzipSync } from 'node:zlib';
import { writeFileSync } from 'node:fs';
import { frameDigest } from '#bitstream';
import { driveSlots } from '#board';
import { importBoard } from '#design';
import { openOpenOcd, openXvc } from '#drivers';
import { createEmulator, serveJtag } from '#emulator';
import { SHELL, ShellRegister } from '#registers';
import { scratchFolder } from './support/cli.js';
import { startOpenOcd } from './support/openocd.js';
import { corpusFile, corpusPath, describeWith } from './support/prerequisites.js';
import { decoded, madeModule, placed, prioFile, zcu104 } from './support/ultrascale.js';

const host = '127.0.0.1';
const timeoutMs = 20_000;
const scratch = scratchFolder();
const opened = [];
afterEach(async () => {
  for (const close of opened.splice(0).reverse()) await close();
});

async function serve(shell) {
  const emulator = createEmulator({ ...shell, clockHz: Infinity });
  const faults = [];
  const onFault = (fault) => faults.push(fault);
  const server = await serveJtag(emulator, {
    ...shell,
    xvcPort: 0,
    bitbangPort: 0,
    revision: 1,
    onFault,
  });
  opened.push(() => emulator.close(), server.close);
  return { emulator, faults, ...server };
}

const openFpgaLoader = (xvcPort, ...args) =>
  new Promise((resolve) => {
    const cable = ['--cable', 'xvc-client', '--ip', host, '--port', String(xvcPort)];
    execFile('openFPGALoader', [...cable, ...args], { timeout: 60_000 }, (error, stdout, stderr) =>
      resolve({ ok: !error, output: stdout + stderr }),
    );
  });

const CABLES = {
  xvc: ({ xvcPort }, device) => openXvc({ host, port: xvcPort, device, timeoutMs }),
  async openocd({ bitbangPort }, device, chain) {
    const { tclPort, stop } = await startOpenOcd({ bitbangPort, device, chain });
    opened.push(stop);
    return openOpenOcd({ host, port: tclPort, device, timeoutMs });
  },
};

function farSlot() {
  const files = madeModule('xcvu9p', { name: 'far', row: 13, first: 7 });
  const { shell } = importBoard({ part: 'xcvu9p', slots: [{ name: 'far', ...files }] });
  return { shell, build: placed([files.partial], shell) };
}

const BOARDS = {
  xczu7ev: () => ({
    shell: zcu104().shell,
    build: placed([prioFile('pr_3_uart')], zcu104().shell),
  }),
  xcvu9p: farSlot,
};

const CHAINS = {
  xczu7ev: ['jtag newtap arm dap -irlen 4', 'jtag newtap ps tap -irlen 12'],
  xcvu9p: ['set CHIP XCVU9P', 'source [find cpld/xilinx-xcu.cfg]'],
};

describe.each([
  ['xvc', 'xczu7ev'],
  ['xvc', 'xcvu9p'],
  ['openocd', 'xczu7ev'],
  ['openocd', 'xcvu9p'],
])('%s on an %s', (kind, part) => {
  describeWith(['corpus', ...(kind === 'xvc' ? [] : ['openocd'])], 'against the emulator', () => {
    test('reaches the shell, and saves and restores a job', async () => {
      const { shell, build } = BOARDS[part]();
      const server = await serve(shell);
      const jtag = await CABLES[kind](server, shell.device, CHAINS[part]);
      opened.push(jtag.close);
      await jtag.port.abort();
      expect(await jtag.bridge.read(ShellRegister.MAGIC)).toBe(SHELL.MAGIC);

      const direct = createEmulator({ ...shell, clockHz: Infinity });
      opened.push(() => direct.close());
      const answers = [];
      for (const board of [direct, { ...server.emulator, port: jtag.port }]) {
        const driver = driveSlots(board, shell).get(build.slot.name);
        await driver.load(build);
        await driver.registers.step(5000);
        if (board !== direct) {
          const { state } = await driver.save(build);
          await driver.registers.step(100);
          await driver.restore(build, state);
        }
        await driver.registers.step(5000);
        answers.push(await driver.registers.read(0));
      }
      expect([answers[1], server.faults]).toEqual([answers[0], []]);
    });
  });
});

describeWith(['openocd'], "OpenOCD's own script for a Zynq UltraScale+", () => {
  test('finds the processor alone, asks for the DAP, and then finds both', async () => {
    const { bitbangPort } = await serve({ device: 'xczu3eg', slots: [] });
    const chain = ['source [find target/xilinx_zynqmp.cfg]'];
    // It then gives up, since the emulator has no processor behind its DAP.
    await expect(startOpenOcd({ bitbangPort, device: 'xczu3eg', chain })).rejects.toThrow(
      /does not have valid IDCODE.*found: 0x14710093.*found: 0x5ba00477.*found: 0x14710093/s,
    );
  });
});

describeWith(['corpus', 'openFPGALoader'], 'openFPGALoader', () => {
  test("brings an xczu7ev's logic into its chain, and loads Vivado's partial", async () => {
    const { emulator, xvcPort } = await serve({ device: 'xczu7ev', slots: [] });
    expect((await openFpgaLoader(xvcPort, '--detect')).output).toMatch(/xczu7ev/);
    const file = corpusPath('prio/xczu7ev/pr_2_uart.bit');
    expect(await openFpgaLoader(xvcPort, file)).toMatchObject({ ok: true });
    expect(frameDigest(emulator.frames())).toBe(frameDigest(decoded(prioFile('pr_2_uart')).frames));
  });

  test('programs an xcku040', async () => {
    const { emulator, xvcPort, faults } = await serve({ device: 'xcku040', slots: [] });
    const bytes = gunzipSync(corpusFile('openfpgaloader/spiOverJtag_xcku040-ffva1156.bit.gz'));
    writeFileSync(scratch('full.bit'), bytes);
    expect(await openFpgaLoader(xvcPort, scratch('full.bit'))).toMatchObject({ ok: true });
    expect([emulator.logic.configured, faults]).toEqual([true, []]);
    expect(frameDigest(emulator.frames())).toBe(frameDigest(decoded({ name: 'f', bytes }).frames));
  });
});
