import { readdir } from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { HotseatError, messageOf } from '#errors';
import { readInput } from './files.js';

/** Where `hotseat device import` keeps its tables. */
export const devicesFolder = (): string =>
  process.env.HOTSEAT_DEVICES ||
  path.join(process.env.XDG_CONFIG_HOME || path.join(os.homedir(), '.config'), 'hotseat/devices');

async function tableFiles(folder: string): Promise<string[]> {
  try {
    return (await readdir(folder)).filter((file) => /^[^.].*\.ya?ml$/i.test(file)).sort();
  } catch (error) {
    // A service account may have no home that it can read, and needs none.
    if (!process.env.HOTSEAT_DEVICES || (error as NodeJS.ErrnoException).code === 'ENOENT')
      return [];
    throw new HotseatError(
      'invalid-input',
      `cannot list ${folder}: ${messageOf(error)}. Set HOTSEAT_DEVICES to a folder.`,
    );
  }
}

/** Makes the parts that the user has added known. Without any, it loads no library. */
export async function loadAddedDevices(): Promise<void> {
  const folder = devicesFolder();
  for (const file of await tableFiles(folder)) {
    const { parseDeviceFile, registerDevice } = await import('#bitstream');
    const { MAX_DOCUMENT_BYTES } = await import('#document');
    const source = path.join(folder, file);
    const description = parseDeviceFile(await readInput(source, MAX_DOCUMENT_BYTES), source);
    try {
      registerDevice(description);
    } catch (error) {
      throw new HotseatError('invalid-input', `${source}: ${messageOf(error)}`);
    }
  }
}
