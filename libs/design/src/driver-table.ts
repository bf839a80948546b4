import { SERIES7, type Family } from '#bitstream';
import { HotseatError } from '#errors';
import { type DriverKind, driverSchema, type DriverSettings } from './driver-settings.js';
import { dieOfSlot, type Shell } from './shell.js';

interface DriverFacts {
  /** The way to the configuration port. */
  readonly via: string;
  /** Whether frames can be read, and so whether a job can be saved. */
  readonly readback: boolean;
  /** Whether the shell's registers can be reached by the same way. */
  readonly bridge: boolean;
  /** Whether it reaches each die of a part, and not only the first. */
  readonly everyDie?: true;
  /** Set if it is for the hardware of one family. */
  readonly family?: Family;
  /** What `board import` writes, for the operator to edit. */
  readonly starter: object;
}

const OVER_JTAG = {
  readback: true,
  bridge: true,
  everyDie: true,
  starter: { host: '127.0.0.1' },
} as const;
const ON_ZYNQ = { control: { registers: 'hotseat-shell' } };

/** What each driver can do. */
export const DRIVERS: Readonly<Record<DriverKind, DriverFacts>> = {
  emulator: { via: 'a software FPGA', readback: true, bridge: true, everyDie: true, starter: {} },
  xvc: { via: 'JTAG, over Xilinx Virtual Cable', ...OVER_JTAG },
  openocd: { via: "JTAG, over OpenOCD's Tcl port", ...OVER_JTAG },
  pcap: {
    via: "the Zynq's PCAP, by DMA",
    readback: true,
    bridge: false,
    family: SERIES7,
    starter: { registers: 'devcfg', buffer: 'udmabuf0', ...ON_ZYNQ },
  },
  hwicap: {
    via: 'AXI HWICAP',
    readback: true,
    bridge: false,
    starter: { registers: 'hwicap', ...ON_ZYNQ },
  },
  controller: {
    via: "Hotseat's reconfiguration controller",
    readback: false,
    bridge: false,
    family: SERIES7,
    starter: { registers: 'hotseat-controller', buffer: 'udmabuf0', ...ON_ZYNQ },
  },
  'fpga-manager': {
    via: "Linux's FPGA manager",
    readback: false,
    bridge: false,
    family: SERIES7,
    starter: ON_ZYNQ,
  },
};

/** Settings that parse, with a usual address or device name wherever one is needed. */
export function starterDriver(name: string): DriverSettings {
  const found = Object.entries(DRIVERS).find(([kind]) => kind === name.toLowerCase());
  if (found) return driverSchema.parse({ kind: found[0], ...found[1].starter });
  throw new HotseatError(
    'invalid-input',
    `there is no driver ${JSON.stringify(name)}. Use one of ${Object.keys(DRIVERS).join(', ')}.`,
  );
}

/** Throws if a driver cannot reach these slots of this part. */
export function requireSuitable(driver: DriverSettings, { device, slots }: Shell): void {
  const refuse = (problem: string, remedy = 'Use the xvc or openocd driver.'): never => {
    throw new HotseatError('unsupported', `${problem}. ${remedy}`);
  };
  const { family = device.family, everyDie } = DRIVERS[driver.kind];
  const part = `${device.name} is ${device.family.name}`;
  if (family !== device.family) {
    refuse(`the ${driver.kind} driver is for ${family.name} parts, and ${part}`);
  }
  if ('control' in driver && driver.control.kind === 'stock' && device.family !== SERIES7) {
    refuse(
      `the stock control stops the clocks of a Zynq-7000, and ${part}`,
      "Use Hotseat's shell.",
    );
  }
  const far = everyDie ? undefined : slots.find((slot) => dieOfSlot(slot) > 0);
  if (far) refuse(`the ${driver.kind} driver reaches one die, and slot ${far.name} is on another`);
}
