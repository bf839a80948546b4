// The packet processor and its registers: UG470, "7 Series FPGAs Configuration", chapters 5 and 6, and
// UG570, "UltraScale Architecture Configuration", chapters 9 and 10. Each die has one.
import { Command, Ctl0, Ctl1, PAD_FRAME, Register, Status } from '#bitstream/devices';
import { REGISTERS_OUTSIDE_CRC, withoutRevision, type Device } from '#bitstream/devices';
import type { EmulatorSwitches } from '../switches.js';
import type { Chip } from './chip.js';
import { FrameBuffer } from './frame-buffer.js';
import { FrameCursor } from './frame-cursor.js';
import { PacketParser } from './packet-parser.js';
import { portFault } from './port-fault.js';
import { frameChunks, PendingRead } from './readback.js';
import { nextCrc } from './stream-crc.js';

const REGISTER_COUNT = 32;
const COR0_SINGLE_CAPTURE = 1 << 23;
const POWERED = Status.MMCM_LOCK | Status.DCI_MATCH | Status.INIT_COMPLETE;
// As an xc7z010 gives them: mode pins 111, a bus of 32 bits, and the reserved bit 30.
const STRAPPED = (0b111 << 8) | (0b11 << 25) | (1 << 30);
/** The start-up sequencer's last phase, in which it stays through a shutdown. */
const STARTUP_OVER = 0b100 << 18;
const STARTED = Status.EOS | Status.GTS_CFG_B | Status.GWE | Status.RELEASE_DONE | Status.DONE;

/** The engine as the part's JTAG TAP reaches it: at once, and with more than the port offers. */
export type ConfigLogic = Omit<ConfigEngine, 'onStartUp'>;

export class ConfigEngine {
  /** Whether the part has started up since it was last erased. */
  configured = true;
  erasures = 0;
  onStartUp?: () => void;
  /** That of the next die, to which this one passes on what is written to NEXT_SLR. */
  readonly next?: ConfigEngine;
  private readonly parser = new PacketParser({
    noop: () => this.noop(),
    read: (register, count) => this.request(register, count),
    write: (register, word, last) => this.writeRegister(register, word, last),
  });
  private readonly registers = new Uint32Array(REGISTER_COUNT);
  private readonly cursor: FrameCursor;
  private readonly buffer: FrameBuffer;
  private crc = 0;
  /** The error bits of STAT. */
  private errors = 0;
  private identified = false;
  private started = true;
  private startAsked = false;
  private captured = false;
  private interconnectHigh = false;
  private armed?: 'shutdown' | 'start';
  private pending?: PendingRead;

  constructor(
    private readonly device: Device,
    private readonly chip: Chip,
    private readonly switches: EmulatorSwitches,
    private readonly die = 0,
  ) {
    if (die + 1 < device.dies.length) this.next = new ConfigEngine(device, chip, switches, die + 1);
    this.cursor = new FrameCursor(device, die);
    this.buffer = new FrameBuffer(device.family.frameWords, (frame) => {
      this.commit(frame);
      this.cursor.advance();
    });
    // As the shell's full bitstream leaves it.
    this.registers[Register.CTL0] = Ctl0.GLUTMASK_B;
  }

  /** After a fault, the rest of the stream is lost, and the engine waits for a sync word. */
  write(words: Uint32Array): void {
    try {
      for (let at = 0; at < words.length; at++) this.parser.accept(words[at]);
    } catch (error) {
      this.endStream();
      throw error;
    }
  }

  abort(): void {
    this.endStream();
    this.next?.abort();
  }

  /** Refuses a read that the packets so far do not allow. */
  checkRead(count: number): PendingRead {
    const { pending } = this;
    if (!pending || count > pending.remaining) {
      throw portFault(
        `${count} words were read when ${pending?.remaining ?? 0} were on offer`,
        'Ask for them with a read packet first',
      );
    }
    if (pending.flushNoops > 0) {
      throw portFault(
        'the read packet is still in the packet buffer',
        `Write ${pending.flushNoops} more NOOPs after it`,
      );
    }
    return pending;
  }

  get position(): PacketParser['position'] {
    return this.parser.position;
  }

  /** STAT. */
  get status(): number {
    const healthy = this.errors === 0 ? Status.INIT_B : 0;
    const startUp = (this.configured ? STARTUP_OVER : 0) | (this.started ? STARTED : 0);
    const routed = this.interconnectHigh ? 0 : Status.GHIGH_B;
    return POWERED | STRAPPED | routed | healthy | this.errors | startUp;
  }

  erase(): void {
    this.chip.erase();
    this.registers.fill(0);
    this.crc = this.errors = 0;
    this.started = this.configured = this.startAsked = this.captured = false;
    this.interconnectHigh = false;
    this.erasures++;
    this.endStream();
    this.next?.erase();
  }

  /** Does nothing after an error, or on a blank part whose bitstream has not reached its START. */
  startUp(): void {
    if (this.errors !== 0 || !(this.configured || this.startAsked)) return;
    this.chip.start(this.die);
    this.started = this.configured = true;
    this.onStartUp?.();
  }

  shutDown(): void {
    this.chip.shutDown(this.die);
    this.started = false;
  }

  /** A full bitstream sets GLUTMASK_B only after its frames, which fill LUT RAM all the same. */
  private get lutsUnmasked(): boolean {
    return !this.configured || (this.registers[Register.CTL0] & Ctl0.GLUTMASK_B) !== 0;
  }

  private get idcode(): number {
    return this.device.dies[this.die].idcode;
  }

  private noop(): void {
    if (this.pending) this.pending.flushNoops--;
  }

  private request(register: number, count: number): void {
    if (register !== Register.FDRO) {
      const value = Uint32Array.of(this.readRegister(register));
      this.pending = new PendingRead(count, 0, () => value);
      return;
    }
    this.expectCommand('RCFG', 'FDRO was read');
    const { family } = this.device;
    const capturing =
      family.capture === 'CTL1' && (this.registers[Register.CTL1] & Ctl1.CAPTURE) !== 0;
    const mode = { lutsUnmasked: this.lutsUnmasked, capturing };
    this.pending = new PendingRead(
      count,
      this.switches.readbackNeedsFlush ? family.readbackFlushNoops : 0,
      frameChunks(family, this.cursor, (address) => this.chip.read(address, mode)),
    );
  }

  private readRegister(register: number): number {
    switch (register) {
      case Register.STAT:
        return this.status;
      case Register.IDCODE:
        return this.idcode;
      case Register.FAR:
        return this.cursor.value;
      case Register.CRC:
        return this.crc;
      default:
        return this.registers[register];
    }
  }

  private writeRegister(register: number, word: number, last: boolean): void {
    this.pending = undefined;
    if (register === Register.CRC) {
      this.checkCrc(word);
      return;
    }
    if (!REGISTERS_OUTSIDE_CRC.includes(register)) this.crc = nextCrc(this.crc, register, word);
    const { registers } = this;
    const taken =
      register === Register.CTL0 || register === Register.CTL1 ? registers[Register.MASK] : -1;
    registers[register] = (registers[register] & ~taken) | (word & taken);

    switch (register) {
      case Register.FDRI:
        if (this.buffer.betweenFrames) this.expectCommand('WCFG', 'FDRI was written');
        this.buffer.push(word);
        return;
      case Register.CMD:
        this.execute(word);
        return;
      case Register.FAR:
        this.loadAddress(word);
        return;
      case Register.IDCODE:
        this.identified = withoutRevision(word) === withoutRevision(this.idcode);
        if (!this.identified) this.errors |= Status.ID_ERROR;
        return;
      case Register.MFWR:
        if (last) this.copyBuffer();
        return;
      case Register.NEXT_SLR:
        if (!this.next) throw portFault('there is no further die', 'Check the part of the stream');
        this.next.write(registers.subarray(register, register + 1));
        return;
      case Register.ENCRYPTED_LENGTH:
        this.errors |= Status.DEC_ERROR;
        throw portFault('the stream is encrypted, and the emulator has no key', 'Send it in clear');
    }
  }

  private checkCrc(expected: number): void {
    if (expected === this.crc >>> 0) this.shutDownIfArmed();
    else this.errors |= Status.CRC_ERROR;
    this.crc = 0;
  }

  private loadAddress(address: number): void {
    this.cursor.load(address);
    const command = this.registers[Register.CMD];
    // Loading FAR repeats the command, but with a CRC for each frame it names the frame just sent.
    const namesBuffer = (this.registers[Register.CTL1] & Ctl1.PER_FRAME_CRC) !== 0;
    if (command === Command.WCFG && namesBuffer) return;
    // UltraScale streams load FAR just after RCRC, and their CRCs match only if that write counts.
    if (command !== Command.RCRC) this.execute(command);
  }

  private execute(command: number): void {
    switch (command) {
      case Command.WCFG:
      case Command.RCFG:
        this.buffer.empty();
        return;
      case Command.RCRC:
        this.crc = 0;
        this.errors = 0;
        this.shutDownIfArmed();
        return;
      case Command.SHUTDOWN:
        this.armed = 'shutdown';
        return;
      case Command.START:
        this.armed = 'start';
        this.startAsked = true;
        return;
      case Command.GRESTORE:
        if (this.switches.restoreCommandWorks) this.chip.restore(this.die);
        return;
      case Command.AGHIGH:
      case Command.LFRM:
        this.interconnectHigh = command === Command.AGHIGH;
        this.chip.holdInterconnect(this.die, this.interconnectHigh);
        return;
      case Command.GCAPTURE:
        this.capture();
        return;
      case Command.RCAP:
        this.captured = false;
        return;
      case Command.IPROG:
        this.erase();
        return;
      case Command.DESYNC:
        if (this.armed === 'start') this.startUp();
        this.endStream();
        return;
    }
  }

  private capture(): void {
    const spent = this.captured && this.registers[Register.COR0] & COR0_SINGLE_CAPTURE;
    if (!spent && this.device.family.capture === 'GCAPTURE') this.chip.capture(this.die);
    this.captured = true;
  }

  private shutDownIfArmed(): void {
    if (this.armed !== 'shutdown' || this.errors !== 0) return;
    this.shutDown();
    this.armed = undefined;
  }

  private endStream(): void {
    this.parser.desync();
    this.buffer.empty();
    this.registers[Register.CMD] = Command.NULL;
    this.identified = false;
    this.armed = undefined;
    this.pending = undefined;
    this.chip.masks.endStream();
  }

  private copyBuffer(): void {
    this.expectCommand('MFW', 'MFWR was written');
    const { waiting } = this.buffer;
    if (!waiting) throw portFault('MFWR has no frame to copy', 'Write one to FDRI first');
    this.commit(waiting);
  }

  private commit(frame: Uint32Array): void {
    if (!this.identified) {
      this.errors |= Status.ID_ERROR;
      return;
    }
    const address = this.cursor.current();
    if (address !== PAD_FRAME) this.chip.write(address, frame, this.lutsUnmasked);
  }

  private expectCommand(name: keyof typeof Command, action: string): void {
    if (this.registers[Register.CMD] === Command[name]) return;
    throw portFault(`${action} without the ${name} command`, `Write ${name} to CMD first`);
  }
}
