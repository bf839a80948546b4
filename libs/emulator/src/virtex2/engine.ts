import { Command, VIRTEX2_MFWR_WORDS, VIRTEX2_NOOPS, withoutRevision } from '#bitstream/devices';
import { Virtex2Register as Register, Virtex2Status as Status } from '#bitstream/devices';
import { VIRTEX2_CRC_BYPASS as BYPASS, VIRTEX2_SECURITY_BITS } from '#bitstream/devices';
import type { Virtex2Device } from '#bitstream/devices';
import { portFault } from '../engine/port-fault.js';
import type { Virtex2Fabric } from './fabric.js';
import { Virtex2FramePath } from './frame-path.js';
import { Virtex2Parser, type PacketSink } from './parser.js';

const ERRORS = Status.CRC_ERROR | Status.ID_ERROR;
/** x^16 + x^15 + x^2 + 1, in a register that shifts upward. */
const CRC_TAPS = 0x8005;
const CRC_BITS = 16;
const ADDRESS_BITS = 5;
/** A later silicon revision, so that nobody gets away with comparing whole IDCODEs. */
const REVISION = 0x10000000;

/** The configuration logic. What silicon reports goes to STAT, and other misuse is thrown. */
export class Virtex2Engine implements PacketSink {
  private readonly parser = new Virtex2Parser(this);
  private readonly path: Virtex2FramePath;
  private status = 0;
  private crc = 0;
  private crcBypassed = false;
  private control = 0;
  private mask = 0;
  private command: number = Command.NULL;
  private identified = false;
  private starting = false;
  /** A shutdown waits for a CRC check or RCRC, and then for this many more NOOPs. */
  private shutdown?: 'asked' | number;
  private output: Uint32Array = new Uint32Array();
  private flushNoops = 0;

  constructor(
    private readonly device: Virtex2Device,
    private readonly fabric: Virtex2Fabric,
  ) {
    this.path = new Virtex2FramePath(device, fabric);
  }

  get running(): boolean {
    return (this.status & Status.GWE) !== 0;
  }

  send(words: Uint32Array): void {
    for (const word of words) this.parser.take(word);
  }

  receive(count: number): Uint32Array {
    const { output } = this;
    if (!Number.isInteger(count) || count < 0 || count > output.length) {
      throw portFault(`${count} words are read, and ${output.length} wait`, 'Ask for them first');
    }
    if (this.flushNoops > 0) {
      throw portFault('the read is still in the packet buffer', 'Follow it with two NOOPs');
    }
    this.output = output.subarray(count);
    return output.slice(0, count);
  }

  abort(): void {
    this.parser.desync();
    this.path.interrupt();
    this.output = new Uint32Array();
    this.flushNoops = 0;
    this.identified = this.starting = false;
    this.shutdown = undefined;
  }

  noop(): void {
    if (this.flushNoops > 0) this.flushNoops--;
    if (typeof this.shutdown !== 'number' || --this.shutdown > 0) return;
    this.shutdown = undefined;
    this.status &= ~Status.GWE;
  }

  read(register: number, count: number): void {
    this.requireDrained();
    if (register === Register.FDRO) {
      this.requireCommand(Command.RCFG, 'FDRO is read without RCFG');
      if (this.control & VIRTEX2_SECURITY_BITS) {
        throw portFault('readback is turned off', 'Build with -g Security:None');
      }
      this.output = this.path.read(count);
    } else if (count === 1 && register === Register.STAT) {
      this.output = Uint32Array.of(this.status);
    } else if (count === 1 && register === Register.IDCODE) {
      this.output = Uint32Array.of(this.device.part.idcode | REVISION);
    } else {
      throw portFault(`register ${register} is read`, 'Read FDRO, or one word of STAT or IDCODE');
    }
    this.flushNoops = VIRTEX2_NOOPS.flush;
  }

  write(register: number, word: number): void {
    this.requireDrained();
    if (register === Register.LOUT) return;
    this.shiftIntoCrc(word, 32);
    this.shiftIntoCrc(register, ADDRESS_BITS);
    switch (register) {
      case Register.FDRI:
        if (this.mayWrite(Command.WCFG, 'FDRI is written without WCFG')) this.path.take(word);
        return;
      case Register.CRC:
        if (this.crcBypassed ? word === BYPASS.value : this.crc === 0) this.beginShutdown();
        else this.status |= Status.CRC_ERROR;
        return;
      case Register.COR:
        this.crcBypassed = (word & BYPASS.corBit) !== 0;
        return;
      case Register.MASK:
        this.mask = word;
        return;
      case Register.CTL:
        this.control = (this.control & ~this.mask) | (word & this.mask);
        return;
      case Register.FAR: {
        this.path.seek(word);
        return;
      }
      case Register.CMD: {
        this.obey(word);
        return;
      }
      case Register.FLR:
        this.path.lengthRegister = word;
        return;
      case Register.IDCODE:
        this.identified = withoutRevision(word) === this.device.part.idcode;
        this.status = (this.status & ~Status.ID_ERROR) | (this.identified ? 0 : Status.ID_ERROR);
        return;
      case Register.KEY:
      case Register.CBC:
        throw portFault('the stream is encrypted', 'Send a plain one');
      case Register.FDRO:
      case Register.STAT:
        throw portFault(`register ${register} is written`, 'It can only be read');
    }
  }

  written(register: number, count: number): void {
    if (this.status & ERRORS) return;
    if (register === Register.FDRI) this.path.requireWholeFrames(count);
    if (register !== Register.MFWR) return;
    if (count !== VIRTEX2_MFWR_WORDS) {
      throw portFault(`MFWR is given ${count} words`, `Write ${VIRTEX2_MFWR_WORDS}`);
    }
    if (this.mayWrite(Command.MFW, 'MFWR is written without MFW')) this.path.store();
  }

  private obey(command: number): void {
    if (command > Command.DESYNC) throw portFault(`${command} is no command`, 'Check the stream');
    this.command = command;
    this.path.interrupt();
    if (command === Command.RCRC) {
      this.crc = 0;
      this.status &= ~Status.CRC_ERROR;
      this.beginShutdown();
    } else if (command === Command.DESYNC) {
      const ready = this.starting && !(this.status & ERRORS) && this.status & Status.GHIGH_B;
      if (ready) this.status |= Status.GWE | Status.DONE;
      this.abort();
    } else if (!(this.status & ERRORS)) this.signal(command);
  }

  private signal(command: number): void {
    if (this.shutdown !== undefined) {
      throw portFault('a shutdown has not finished', 'Follow SHUTDOWN with RCRC and four NOOPs');
    }
    if (command === Command.SHUTDOWN) this.shutdown = 'asked';
    else if (command === Command.START) this.starting = true;
    else if (command === Command.GCAPTURE) this.fabric.capture();
    else if (command === Command.GRESTORE) this.fabric.restore();
    else if (command === Command.LFRM) this.status |= Status.GHIGH_B;
    else if (command === Command.AGHIGH) this.status &= ~Status.GHIGH_B;
  }

  private beginShutdown(): void {
    if (this.shutdown === 'asked') this.shutdown = VIRTEX2_NOOPS.shutdown;
  }

  private mayWrite(command: number, misuse: string): boolean {
    if (!this.identified) this.status |= Status.ID_ERROR;
    if (this.status & ERRORS) return false;
    this.requireCommand(command, misuse);
    return true;
  }

  private requireCommand(command: number, misuse: string): void {
    if (this.command !== command) throw portFault(misuse, 'Give that command first');
  }

  private requireDrained(): void {
    if (this.output.length === 0) return;
    throw portFault(`${this.output.length} words wait to be read`, 'Read them, or abort');
  }

  private shiftIntoCrc(value: number, bits: number): void {
    let { crc } = this;
    for (let bit = 0; bit < bits; bit++) {
      const feedback = ((crc >>> (CRC_BITS - 1)) ^ (value >>> bit)) & 1;
      crc = ((crc << 1) ^ (-feedback & CRC_TAPS)) & 0xffff;
    }
    this.crc = crc;
  }
}
