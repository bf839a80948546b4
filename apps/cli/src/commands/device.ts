import { mkdir } from 'node:fs/promises';
import path from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import type { Device } from '#bitstream';
import { HotseatError } from '#errors';
import { devicesFolder } from '../added-devices.js';
import { readInput, writeOutput } from '../files.js';
import { report, type JsonOption } from '../output.js';

interface ImportOptions extends JsonOption {
  name?: string;
  bramColumns?: number[];
  force?: boolean;
}

async function summarise(device: Device) {
  const { hex32 } = await import('#bitstream/devices');
  const columns = device.rows.flatMap((row) => row.columns).filter(({ hidden }) => !hidden);
  const kinds = new Set(columns.map(({ kind }) => kind));
  return {
    part: device.name,
    idcode: hex32(device.idcode),
    family: device.family.name,
    virtual: device.virtual,
    rows: device.rows.length,
    frameCount: device.frameCount,
    unknownKinds: (['clb', 'bram-or-dsp'] as const).filter((kind) => kinds.has(kind)),
  };
}

const GAPS = { clb: 'CLBLL or CLBLM', 'bram-or-dsp': 'BRAM or DSP' };

async function list(options: JsonOption): Promise<void> {
  const { listDevices } = await import('#bitstream/devices');
  const { default: Table } = await import('cli-table3');
  const parts = await Promise.all(listDevices().map(summarise));
  report(options, parts, () => {
    const head = ['part', 'IDCODE', 'family', 'rows', 'frames', 'columns not told apart'];
    const table = new Table({ head, style: { head: [], border: [], compact: true } });
    for (const { part, virtual, idcode, family, rows, frameCount, unknownKinds } of parts) {
      const gaps = unknownKinds.map((kind) => GAPS[kind]).join('; ');
      table.push([virtual ? `${part} (virtual)` : part, idcode, family, rows, frameCount, gaps]);
    }
    return table.toString();
  });
}

/** Project X-Ray keeps each file as `xc7s50csga324-1/part.json`. */
function partNamedBy(file: string): string {
  const name = /xc7[a-z]\d+(t|s(?![bf]g))?/gi;
  const [part] =
    path.resolve(file).split(path.sep).slice(-2).join('/').match(name)?.slice(-1) ?? [];
  if (part) return part;
  throw new HotseatError('invalid-input', `the path ${file} names no part. Give one with --name.`);
}

async function importPart(file: string, options: ImportOptions): Promise<void> {
  const { describePart, Device, formatDeviceFile, lookUpDevice } = await import('#bitstream');
  const { MAX_DOCUMENT_BYTES } = await import('#document');
  const bytes = await readInput(file, MAX_DOCUMENT_BYTES);
  const { name, bramColumns } = options;
  const otherwise = (): string => partNamedBy(file);
  const device = new Device(describePart(bytes, file, { part: name, otherwise, bramColumns }));
  const part = device.name;
  const known = lookUpDevice(device.idcode) ?? lookUpDevice(part);
  // Two stored tables with one IDCODE would hide each other, so a replacement keeps the name.
  if (known && (!options.force || known.name !== part)) {
    throw new HotseatError(
      'already-exists',
      `${file} describes a part that is already known, as ${known.name}. ` +
        `To replace its table, add --force --name ${known.name}.`,
    );
  }
  const stored = path.join(devicesFolder(), `${part}.yaml`);
  // If the folder cannot be made, the write fails and says why.
  await mkdir(devicesFolder(), { recursive: true }).catch(() => undefined);
  await writeOutput(stored, formatDeviceFile(device.description));
  const summary = await summarise(device);
  const advice = summary.unknownKinds.includes('bram-or-dsp')
    ? '\nSlots cannot span its BRAM or DSP columns until you import it with --bram-columns.'
    : '';
  report(options, { ...summary, file: stored }, () => `Added ${part} as ${stored}.${advice}`);
}

function columnList(text: string): number[] {
  if (/^\d+(,\s*\d+)*$/.test(text)) return text.split(',').map(Number);
  throw new InvalidArgumentError('Give column numbers with commas between, such as 6,30,37.');
}

export function register(program: Command): void {
  const device = program.command('device').description('List FPGA parts, and add new ones');
  device
    .command('list')
    .description('List the parts that have a device table')
    .option('--json', 'print JSON')
    .addHelpText('after', '\nExample:\n  hotseat device list --json')
    .action(list);
  device
    .command('import')
    .description('Add a part from a public description of its geometry')
    .argument(
      '<part.json>',
      "Project X-Ray's part.json (7-series), or Bitfiltrator's device summary (UltraScale and UltraScale+)",
    )
    .option('--name <part>', 'the name of the part (default: from the file or its path)')
    .option('--bram-columns <list>', 'which columns of 28 frames are BRAM, not DSP', columnList)
    .option('--force', 'replace the table of a known part')
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      `
The table goes to $HOTSEAT_DEVICES (default: ~/.config/hotseat/devices), which every hotseat
command reads when it starts. Copy it to the control plane and to the board's agent.

A part.json does not tell BRAM from DSP columns. Any bitstream can be read without that, but a
slot that spans one needs --bram-columns. A BRAM tile named BRAM_L_X6Y0 is in column 6.

Examples:
  hotseat device import bitfiltrator/resources/devices/xcu250.json
  hotseat device import prjxray-db/spartan7/xc7s50csga324-1/part.json --bram-columns 6,30,37`,
    )
    .action(importPart);
}
