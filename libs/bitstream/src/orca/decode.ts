import { hasCode, HotseatError } from '#errors';
import { ORCA_PARTS, ORCA_STREAM, type OrcaPart } from '../devices/index.js';
import { cutShort, damaged } from '../problems.js';
import { bigEndian, FrameReader, type SectionContent } from './frame-reader.js';
import { arraySection, partIdText, RAM_SECTION, type OrcaLoad } from './load.js';

const { preamble, ramPreamble, lengthBytes, idHeader, idBytes, partIdBits } = ORCA_STREAM;

/** More than a board would hold. It bounds the work on a file of many tiny loads. */
export const MAX_CHAIN_DEVICES = 256;

/** What is known of a device that the stream is meant for. */
export interface OrcaExpectation {
  part?: OrcaPart;
  partId?: number;
}

export interface DecodedOrca {
  lengthCount: number;
  loads: OrcaLoad[];
}

class Decoder {
  private readonly reader: FrameReader;

  constructor(
    private readonly stream: Uint8Array,
    private readonly name: string,
  ) {
    this.reader = new FrameReader(stream, name);
  }

  decode(expected: OrcaExpectation[]): DecodedOrca {
    const { reader } = this;
    const ramAlone = reader.next() === ramPreamble;
    const lengthCount = this.header(ramAlone ? ramPreamble : preamble, 'the header');
    const loads = [ramAlone ? this.ramLoad(expected.at(0)) : this.load(expected.at(0))];
    let end = reader.at;
    while (reader.next() !== undefined) {
      if (ramAlone || reader.next() !== idHeader >> 8) {
        throw damaged(this.name, `byte ${reader.at} follows the postamble, and starts no ID frame`);
      }
      if (loads.length === MAX_CHAIN_DEVICES) throw tooManyDevices(this.name);
      loads.push(this.load(expected.at(loads.length)));
      end = reader.at;
    }
    this.checkLength(lengthCount, 8 * end);
    if (expected.length > 0 && expected.length !== loads.length) {
      throw this.otherDevice(`it is for a chain of ${loads.length}, not of ${expected.length}`);
    }
    return { lengthCount, loads };
  }

  /** A device starts up when its count of clocks equals the field, and only after the postamble. */
  private checkLength(lengthCount: number, needed: number): void {
    const present = 8 * this.stream.length;
    if (lengthCount > present) {
      throw cutShort(this.name, `its length count is ${lengthCount} bits, and it holds ${present}`);
    }
    if (lengthCount < needed) {
      throw damaged(
        this.name,
        `its length count is ${lengthCount} bits, and its last postamble ends at bit ${needed}`,
      );
    }
  }

  private otherDevice(cause: string): HotseatError {
    return new HotseatError(
      'invalid-input',
      `${this.name} has an ID error: ${cause}. Give the stream that was made for this device.`,
    );
  }

  private opener(byte: number, what: string): void {
    const { reader } = this;
    reader.next();
    if (reader.take(1, what)[0] === byte) return;
    throw reader.fault(
      'alignment',
      `byte ${reader.at - 1} is not ${byte.toString(2)}, which opens ${what}`,
    );
  }

  private header(byte: number, what: string): number {
    this.opener(byte, what);
    const lengthCount = bigEndian(this.reader.take(lengthBytes, what));
    this.reader.stopBits(1, what);
    return lengthCount;
  }

  private partId(expected?: number): number {
    const { reader } = this;
    reader.next();
    const body = reader.frame(idBytes, 'the ID frame');
    if (bigEndian(body.subarray(0, 2)) !== idHeader) {
      throw reader.fault('ID', 'the first frame lacks the header of an ID frame');
    }
    const partId = bigEndian(body.subarray(2));
    if (partId >= 2 ** partIdBits) throw reader.fault('ID', 'the ID frame has a reserved bit set');
    if (expected === undefined || partId === expected) return partId;
    throw this.otherDevice(`its part ID is ${partIdText(partId)}, not ${partIdText(expected)}`);
  }

  /** With no table of part IDs, the part is the one whose frame size the stream fits. */
  private array(expected?: OrcaPart): SectionContent & { part?: OrcaPart } {
    const { reader } = this;
    reader.next();
    const readings = ORCA_PARTS.flatMap((part) => {
      const trial = new FrameReader(this.stream, this.name, reader.at);
      try {
        return [{ part, ...trial.section(arraySection(part)), end: trial.at }];
      } catch (error) {
        if (hasCode(error, 'corrupt')) return [];
        throw error;
      }
    });
    const reading = readings.find(({ part }) => part === expected) ?? readings.at(0);
    if (!reading) {
      const fit = (part: OrcaPart): number => reader.fit(arraySection(part));
      const part = expected ?? ORCA_PARTS.reduce((a, b) => (fit(b) > fit(a) ? b : a));
      // It throws, and names the fault as that part would meet it.
      return reader.section(arraySection(part));
    }
    reader.at = reading.end;
    if (reading.frames.size === 0) return { ...reading, part: undefined };
    if (expected && reading.part !== expected) {
      throw this.otherDevice(`its frames are an ${reading.part.name}'s, not an ${expected.name}'s`);
    }
    if (!expected && readings.length > 1) {
      const parts = readings.map(({ part }) => part.name).join(' and ');
      throw new HotseatError(
        'invalid-input',
        `${this.name} has frames that fit ${parts} alike. Name the part to \`hotseat orca check\`.`,
      );
    }
    return reading;
  }

  /** The sections of block RAM, of which the first one's header has been read. */
  private ram(): Pick<OrcaLoad, 'addressing' | 'blocks'> {
    const blocks: OrcaLoad['blocks'] = new Map();
    for (;;) {
      const { frames, explicit, moreComing } = this.reader.section(RAM_SECTION);
      for (const [address, block] of frames) blocks.set(address, block);
      if (!moreComing) return { blocks, addressing: explicit ? 'explicit' : 'increment' };
      this.header(ramPreamble, 'the block RAM header');
    }
  }

  private ramLoad(expected?: OrcaExpectation): OrcaLoad {
    if (expected?.partId === undefined) return { ...this.ram(), frames: new Map() };
    throw this.otherDevice('it holds block RAM alone, with no ID frame to compare');
  }

  private load(expected?: OrcaExpectation): OrcaLoad {
    const partId = this.partId(expected?.partId);
    this.opener(preamble, 'the FPGA header');
    this.reader.stopBits(1, 'the FPGA header');
    const { part, frames, explicit, moreComing } = this.array(expected?.part);
    const addressing = explicit ? 'explicit' : 'increment';
    if (!moreComing) return { partId, part, frames, addressing, blocks: new Map() };
    this.header(ramPreamble, 'the block RAM header');
    return { partId, part, frames, ...this.ram(), ...(part && { addressing }) };
  }
}

export const tooManyDevices = (name: string): HotseatError =>
  new HotseatError(
    'too-large',
    `${name} has more than the limit of ${MAX_CHAIN_DEVICES} devices. Split the chain.`,
  );

/** Checks a whole stream. `expected`, if not empty, has an entry for each device of the chain. */
export const decodeOrca = (
  stream: Uint8Array,
  name: string,
  expected: OrcaExpectation[] = [],
): DecodedOrca => new Decoder(stream, name).decode(expected);
