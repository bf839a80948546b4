import { hex32, Virtex2Register, Virtex2Status, Virtex2Writer, withoutRevision } from '#bitstream';
import type { Virtex2Device, Virtex2Stream } from '#bitstream';
import { applyVirtex2State, extractVirtex2State, framesOfVirtex2Readback } from '#context';
import { planVirtex2Readback, type ContextDatabase, type Snapshot } from '#context';
import { HotseatError } from '#errors';
import type { ConfigPort } from '../interfaces.js';

const deviceError = (message: string): HotseatError => new HotseatError('device', message);

/**
 * Loads, saves and restores tasks on a Virtex-II. The caller holds the port. A save and a partial
 * restore shut the whole device down while they last, and leave every other task's state alone.
 */
export class Virtex2Switcher {
  constructor(private readonly port: ConfigPort) {}

  /** Sends a build as it is. */
  load(build: Virtex2Stream): Promise<void> {
    return this.configure(build, build.words, 'loading');
  }

  /** The sequence of Table V, after which the task runs on. */
  async save(database: ContextDatabase): Promise<Snapshot> {
    await this.requirePart(database.device);
    // Table V ends with START and RCRC, which would set a half-loaded device running.
    await this.requireRunning('before saving');
    const { opening, reads, closing } = planVirtex2Readback(database);
    const data = new Uint32Array(reads.reduce((sum, { words }) => sum + words, 0));
    try {
      await this.port.write(opening);
      for (const [index, { request, words }] of reads.entries()) {
        await this.port.write(request);
        data.set(await this.read(words), index * words);
      }
      await this.port.write(closing);
    } catch (error) {
      await this.restart(closing).catch(() => undefined);
      throw error;
    }
    // A port that another master has taken may read as zeros, so STAT has to vouch for the frames.
    await this.requireRunning('after saving');
    return extractVirtex2State(database, framesOfVirtex2Readback(database, data, 'the readback'));
  }

  /** Loads the build, which then goes on from the snapshot. */
  async restore(
    database: ContextDatabase,
    build: Virtex2Stream,
    snapshot: Snapshot,
  ): Promise<void> {
    await this.configure(build, applyVirtex2State(database, build, snapshot), 'restoring');
  }

  private async configure(build: Virtex2Stream, words: Uint32Array, doing: string): Promise<void> {
    await this.requirePart(build.device);
    if (build.partial && !((await this.register(Virtex2Register.STAT)) & Virtex2Status.GHIGH_B)) {
      throw deviceError(
        'the device is not configured. Load a full bitstream before a partial one.',
      );
    }
    await this.port.write(words);
    await this.requireRunning(`after ${doing}`);
  }

  /** A failed save must not leave the device shut down. */
  private async restart(closing: Uint32Array): Promise<void> {
    await this.port.abort();
    await this.port.write(new Virtex2Writer().sync().raw(closing).finish());
  }

  private async requirePart({ name, part }: Virtex2Device): Promise<void> {
    await this.port.abort();
    const idcode = await this.register(Virtex2Register.IDCODE);
    if (withoutRevision(idcode) === part.idcode) return;
    throw deviceError(
      `the port gives IDCODE ${hex32(idcode)}, not the ${hex32(part.idcode)} of ${name}. ` +
        'Use a build for this device.',
    );
  }

  private async requireRunning(when: string): Promise<void> {
    const status = await this.register(Virtex2Register.STAT);
    const problems = [
      status & Virtex2Status.CRC_ERROR && 'reports a CRC error',
      status & Virtex2Status.ID_ERROR && 'reports an IDCODE error',
      !(status & Virtex2Status.GWE) && 'is not running',
    ].filter(Boolean);
    if (problems.length === 0) return;
    throw deviceError(
      `${when}, the device ${problems.join(' and ')} (STAT ${hex32(status)}). ` +
        'Check the port and its clock, and load it again.',
    );
  }

  private async register(register: number): Promise<number> {
    await this.port.write(new Virtex2Writer().sync().readRegister(register).finish());
    const [value] = await this.read(1);
    await this.port.write(new Virtex2Writer().desync().finish());
    return value;
  }

  private async read(count: number): Promise<Uint32Array> {
    const words = await this.port.read(count);
    if (words.length === count) return words;
    throw deviceError(
      `a read of ${count} words gave ${words.length}. Check the port and its clock.`,
    );
  }
}
