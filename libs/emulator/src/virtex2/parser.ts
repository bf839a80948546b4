import { hex32, NOOP_WORD, Opcode, SYNC_WORD, Virtex2Register } from '#bitstream/devices';
import { portFault } from '../engine/port-fault.js';

export interface PacketSink {
  noop(): void;
  write(register: number, word: number): void;
  /** After the last word of a write. */
  written(register: number, count: number): void;
  read(register: number, count: number): void;
}

const REMEDY = 'Send whole Virtex-II packets';

/** Takes a word at a time, so a packet may be split over any number of transfers. */
export class Virtex2Parser {
  private synced = false;
  private register?: number;
  private count = 0;
  private left = 0;
  private autoCrcDue = false;

  constructor(private readonly sink: PacketSink) {}

  desync(): void {
    this.synced = this.autoCrcDue = false;
    this.register = undefined;
    this.left = 0;
  }

  take(word: number): void {
    const { register, sink } = this;
    if (!this.synced) this.synced = word === SYNC_WORD;
    else if (this.left > 0 && register !== undefined) {
      const last = --this.left === 0;
      this.autoCrcDue = last && register === Virtex2Register.FDRI;
      sink.write(register, word);
      if (last) sink.written(register, this.count);
    } else if (this.autoCrcDue) {
      this.autoCrcDue = false;
      sink.write(Virtex2Register.CRC, word);
    } else if (word === NOOP_WORD) sink.noop();
    else if (word !== SYNC_WORD) this.header(word);
  }

  private header(word: number): void {
    const type = word >>> 29;
    const opcode = (word >>> 27) & 3;
    if (type === 1) this.register = (word >>> 13) & 0x3fff;
    const { register } = this;
    const known = (type === 1 || type === 2) && (opcode === Opcode.READ || opcode === Opcode.WRITE);
    if (!known || register === undefined || register > Virtex2Register.IDCODE) {
      throw portFault(`${hex32(word)} is not a packet header`, REMEDY);
    }
    this.count = word & (type === 1 ? 0x7ff : 0x7ffffff);
    if (opcode === Opcode.WRITE) this.left = this.count;
    else if (this.count > 0) this.sink.read(register, this.count);
  }
}
