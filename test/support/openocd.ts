// A real OpenOCD in front of the emulator's remote_bitbang port, on loopback only.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { findDevice } from '#bitstream/devices';
import { freePort } from './processes.js';

/** The name under which OpenOCD knows the programmable logic's TAP. */
export const OPENOCD_TAP = 'fpga.tap';

/**
 * The arguments that declare the cable and the chain, then `commands`. `device` may be a name,
 * and `chain` the commands that declare it, where it is not a 7-series part's.
 */
export function openOcdArguments(
  { bitbangPort, device, chain = undefined, tclPort = 'disabled' },
  commands,
) {
  if (!bitbangPort) throw new Error('OpenOCD needs the port of an emulator');
  const { name, idcode } = typeof device === 'string' ? findDevice(device) : device;
  return [
    'bindto 127.0.0.1',
    'gdb_port disabled',
    'telnet_port disabled',
    `tcl_port ${tclPort}`,
    'adapter driver remote_bitbang',
    'remote_bitbang host 127.0.0.1',
    `remote_bitbang port ${bitbangPort}`,
    'transport select jtag',
    ...(chain ?? [
      `jtag newtap fpga tap -irlen 6 -ignore-version -expected-id 0x${idcode.toString(16)}`,
      ...(name.startsWith('xc7z') ? ['jtag newtap arm dap -irlen 4 -expected-id 0x4ba00477'] : []),
    ]),
    ...commands,
  ].flatMap((command) => ['-c', command]);
}

/** Resolves once OpenOCD has scanned the chain and listens on its Tcl port. */
export async function startOpenOcd({ bitbangPort, device, chain = undefined }) {
  const tclPort = await freePort();
  const args = openOcdArguments({ bitbangPort, device, chain, tclPort }, [
    'init',
    'echo "chain scanned"',
  ]);
  const child = spawn('openocd', args, { stdio: ['ignore', 'ignore', 'pipe'] });
  const exit = once(child, 'close');
  let log = '';
  await new Promise((resolve, reject) => {
    child.stderr.on('data', (text) => {
      log += text;
      if (log.includes('chain scanned') && log.includes(`port ${tclPort} for tcl`)) resolve();
    });
    exit.then(() => reject(new Error(`OpenOCD ended: ${log}`)), reject);
  });
  return {
    tclPort,
    log: () => log,
    async stop() {
      child.kill('SIGKILL');
      await exit;
    },
  };
}
