import { ORCA_SLAVE_SERIAL } from '#bitstream/devices';
import { HotseatError } from '#errors';
import type { OrcaEmulator } from './device.js';

/** Devices in series, the lead first: each DOUT feeds the next DIN, and PRGM and DONE are shared. */
export class OrcaChain {
  constructor(readonly devices: OrcaEmulator[]) {
    const [lead, ...followers] = devices;
    if (followers.length > 0 && !lead.mode.leadsChain) {
      throw new HotseatError(
        'invalid-input',
        `a device in ${lead.mode.name} mode has no DOUT to lead a daisy chain. Choose another mode.`,
      );
    }
    if (followers.some(({ mode }) => mode.pins !== ORCA_SLAVE_SERIAL)) {
      throw new HotseatError('invalid-input', 'all but the lead must be in slave serial mode.');
    }
    this.wireDone();
  }

  /** The shared INIT wire, which any device's error pulls low. */
  get init(): boolean {
    return this.devices.every(({ pins }) => pins.init);
  }

  program(): void {
    for (const device of this.devices) device.pulse('prgm');
    this.wireDone();
  }

  write(bytes: Uint8Array): void {
    const { devices } = this;
    devices[0].write(bytes, (din) => {
      let [bit, starting] = [din, false];
      for (const device of devices) {
        bit = device.clock(bit);
        starting ||= device.releasesDone;
      }
      if (starting) this.wireDone();
    });
  }

  private wireDone(): void {
    const held = this.devices.some((device) => !device.releasesDone);
    for (const device of this.devices) device.hold('done', held);
  }
}
