import { Buffer } from 'node:buffer';
import { HotseatError } from '#errors';
import { ORCA_STREAM } from '../devices/index.js';
import { MAX_CHAIN_DEVICES, tooManyDevices } from './decode.js';
import { arraySection, bodyBytes, checksumOf, dataBytes, inOrder } from './load.js';
import { MAX_LENGTH_COUNT, RAM_SECTION, START_SHIFT } from './load.js';
import type { OrcaFrames, OrcaLoad, Section } from './load.js';

const { preamble, ramPreamble, lengthBytes, stop, idHeader, idBytes, partIdBits } = ORCA_STREAM;
const { dataStart, finish, moreComing, postambleBytes } = ORCA_STREAM;

const invalid = (message: string): HotseatError => new HotseatError('invalid-input', message);

class Encoder {
  /** The document's example of mirroring shows one byte of ones before the preamble. */
  private readonly pieces: Uint8Array[] = [Buffer.of(stop)];
  private readonly headers: Buffer[] = [];

  header(opener: number): void {
    const header = Buffer.alloc(lengthBytes + 2, stop);
    header[0] = opener;
    this.headers.push(header);
    this.pieces.push(header);
  }

  load({ partId, part, addressing, frames, blocks }: OrcaLoad): void {
    if (partId !== undefined) {
      this.idFrame(partId);
      this.pieces.push(Buffer.of(preamble, stop));
      if (part) this.section(arraySection(part), frames, addressing);
      this.postamble(blocks.size > 0 ? moreComing : finish);
      if (blocks.size === 0) return;
    }
    this.header(ramPreamble);
    this.section(RAM_SECTION, blocks, addressing);
    this.postamble(finish);
  }

  /** A last byte of ones, which is not counted, gives the clocks that start-up needs. */
  close(): Uint8Array {
    const lengthCount = 8 * this.pieces.reduce((sum, piece) => sum + piece.length, 0);
    if (lengthCount > MAX_LENGTH_COUNT) {
      throw new HotseatError(
        'too-large',
        `the stream would have ${lengthCount} bits, and its length count holds at most ` +
          `${MAX_LENGTH_COUNT}. Skip zero frames, or chain fewer devices.`,
      );
    }
    for (const header of this.headers) header.writeUIntBE(lengthCount, 1, lengthBytes);
    return Buffer.concat([...this.pieces, Buffer.of(stop)]);
  }

  private frame(body: Uint8Array): void {
    this.pieces.push(body, Buffer.of(checksumOf(body), stop));
  }

  private idFrame(partId: number): void {
    if (!Number.isInteger(partId) || partId < 0 || partId >= 2 ** partIdBits) {
      throw invalid(`${partId} is no part ID. Give a number of at most ${partIdBits} bits.`);
    }
    const body = Buffer.alloc(idBytes);
    body.writeUInt16BE(idHeader);
    body.writeUInt32BE(partId, idBytes - 4);
    this.frame(body);
  }

  private postamble(first: number): void {
    this.pieces.push(Buffer.of(first), Buffer.alloc(postambleBytes - 1, stop));
  }

  private section(section: Section, frames: OrcaFrames, addressing: OrcaLoad['addressing']): void {
    const { noun, count, dataBits, addressBytes } = section;
    let next = 0;
    for (const [address, data] of inOrder(frames)) {
      if (!(address >= 0 && address < count)) {
        throw invalid(`${noun} ${address} is outside 0 to ${count - 1}.`);
      }
      if (data.length !== dataBytes(dataBits) || data[0] >> (dataBits % 8 || 8) !== 0) {
        throw invalid(`${noun} ${address} must hold ${dataBits} bits.`);
      }
      if (addressing === 'explicit' || address !== next) {
        const body = Buffer.alloc(addressBytes);
        body.writeUIntBE(address, 0, addressBytes);
        this.frame(body);
      }
      const body = Buffer.alloc(bodyBytes(dataBits));
      body.set(data, body.length - data.length);
      body[0] |= dataStart << START_SHIFT;
      this.frame(body);
      next = address + 1;
    }
  }
}

/** The stream of one device, or of a daisy chain: one header, then each device's frames in turn. */
export function encodeOrca(loads: OrcaLoad[]): Uint8Array {
  if (loads.length === 0) throw invalid('a stream needs at least one device.');
  if (loads.length > MAX_CHAIN_DEVICES) throw tooManyDevices('the chain');
  const encoder = new Encoder();
  if (loads[0].partId !== undefined) encoder.header(preamble);
  for (const [position, load] of loads.entries()) {
    if (load.partId === undefined && (loads.length > 1 || load.frames.size > 0)) {
      throw invalid(
        `device ${position} has no ID frame, which only a lone stream of block RAM may lack. ` +
          'Make its stream with a part ID.',
      );
    }
    if (!load.part && load.frames.size > 0) throw invalid(`device ${position} needs a part.`);
    encoder.load(load);
  }
  return encoder.close();
}
