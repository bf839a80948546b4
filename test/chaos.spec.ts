import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { installedPath } from '#installation';
import { describeWith } from './support/prerequisites.js';

/** Linux only. */
const processesMentioning = (text) =>
  readdirSync('/proc').filter((pid) => {
    try {
      return /^\d+$/.test(pid) && readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes(text);
    } catch {
      return false;
    }
  });

describeWith(['redis-server'], 'the chaos run', () => {
  test('loses nothing under one fault of each kind, and leaves no process behind', async () => {
    const args = ['--seed', 'ci', '--preemptions', '60', '--faults', '10'];
    const child = spawn(process.execPath, [installedPath('dist/chaos/main.js'), ...args]);
    let output = '';
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text) => (output += text));
    const [status] = await once(child, 'close');

    expect(output).not.toContain('FAILED');
    expect(status).toBe(0);
    expect(output.match(/^ok /gm)).toHaveLength(6);
    expect(output.match(/^ +\d+ {2}\w/gm)).toHaveLength(10);
    const [, folder] = output.match(/logs in (.+)/);
    expect(processesMentioning(folder)).toEqual([]);
    // A board's process names the folder only in its socket.
    expect(readFileSync('/proc/net/unix', 'utf8')).not.toContain(folder);
  }, 450_000);
});
