import { Injectable } from '@nestjs/common';
import pLimit, { type LimitFunction } from 'p-limit';
import { z } from 'zod';
import { MAX_DESIGN_FILES, type NamedFile } from '#design';
import { HotseatError } from '#errors';
import { Database } from '../database/database.js';
import { requireName } from '../database/names.js';
import { seconds, Settings, settingsSection } from '../runtime/settings.js';
import type { Call, TenantCaller } from '../tenants/caller.js';

const error = 'must be a whole number, 1 or more';
const SETTINGS = settingsSection({
  HOTSEAT_MAX_UPLOADS: z.coerce.number({ error }).int(error).min(1, error).default(3),
  HOTSEAT_UPLOAD_STALL_SECONDS: seconds(30, 0.1),
});
const MAX_FILE_NAME = 255;
const MAX_OPEN_FOR_TENANT = 64;
/** An upload earns time at this rate, so that a trickle cannot keep its turn for ever. */
const LEAST_BYTES_PER_MS = 64;
const MAX_TIMER_MS = 2 ** 31 - 1;
/** Each part costs memory beyond its bytes. */
const MAX_PARTS = 1 << 18;

interface Part {
  name: string;
  fileName: string;
  data: Uint8Array;
}

interface Upload {
  name: string;
  files: NamedFile[];
}

const tooLarge = (message: string) => new HotseatError('too-large', message);

/** The next part, unless the call ends or the time runs out first. */
function nextPart(parts: AsyncIterator<Part>, signal: AbortSignal, withinMs: number) {
  let timer: NodeJS.Timeout;
  let abort: () => void;
  return new Promise<IteratorResult<Part>>((resolve, reject) => {
    const stall = () =>
      reject(new HotseatError('timeout', 'the upload stalled or was too slow. Push it again.'));
    abort = () => reject(new HotseatError('cancelled', 'the caller went away.'));
    timer = setTimeout(stall, Math.min(withinMs, MAX_TIMER_MS));
    signal.addEventListener('abort', abort);
    if (signal.aborted) abort();
    else parts.next().then(resolve, reject);
  }).finally(() => {
    clearTimeout(timer);
    signal.removeEventListener('abort', abort);
  });
}

/**
 * Receives pushed designs, a few at a time and one for each tenant, so that memory is bounded and
 * no tenant takes every turn. An upload that waits is not read, and so stays with its sender.
 */
@Injectable()
export class Uploads {
  private readonly turns: LimitFunction;
  private readonly lines = new Map<string, { turn: LimitFunction; open: number }>();
  private readonly stallMs: number;

  constructor(
    private readonly database: Database,
    settings: Settings,
  ) {
    const values = settings.section(SETTINGS);
    this.turns = pLimit(values.HOTSEAT_MAX_UPLOADS);
    this.stallMs = values.HOTSEAT_UPLOAD_STALL_SECONDS * 1000;
  }

  /** The turn lasts until `use` has ended, since the files are in memory until then. */
  async receive<Result>(
    parts: AsyncIterable<Part>,
    { caller: { tenantId }, signal }: Call<TenantCaller>,
    use: (upload: Upload) => Promise<Result>,
  ): Promise<Result> {
    const line = this.lines.get(tenantId) ?? { turn: pLimit(1), open: 0 };
    if (line.open >= MAX_OPEN_FOR_TENANT) {
      const message = `a tenant may have ${MAX_OPEN_FOR_TENANT} uploads open. Let some finish first.`;
      throw new HotseatError('limit-exceeded', message);
    }
    this.lines.set(tenantId, line);
    line.open++;
    try {
      return await line.turn(() =>
        this.turns(async () => use(await this.collect(tenantId, this.paced(parts, signal)))),
      );
    } finally {
      if (--line.open === 0) this.lines.delete(tenantId);
    }
  }

  private async *paced(parts: AsyncIterable<Part>, signal: AbortSignal): AsyncIterable<Part> {
    const iterator = parts[Symbol.asyncIterator]();
    let creditMs = this.stallMs;
    for (let count = 0; count <= MAX_PARTS; count++) {
      const began = performance.now();
      const next = await nextPart(iterator, signal, Math.max(creditMs, 0));
      if (next.done) return;
      const earned = next.value.data.length / LEAST_BYTES_PER_MS;
      creditMs = Math.min(this.stallMs, creditMs - (performance.now() - began) + earned);
      yield next.value;
    }
    throw tooLarge(`an upload may have ${MAX_PARTS} parts. Send parts of about 1 MiB.`);
  }

  /** Stops as soon as the files pass a limit. */
  private async collect(tenantId: string, parts: AsyncIterable<Part>): Promise<Upload> {
    const { maxUploadBytes } = await this.database.prisma.tenant.findUniqueOrThrow({
      where: { id: tenantId },
    });
    let name: string | undefined;
    let size = 0;
    const files: { name: string; parts: Uint8Array[] }[] = [];
    for await (const part of parts) {
      name ??= requireName('name', part.name);
      if (part.fileName) files.push({ name: part.fileName.slice(-MAX_FILE_NAME), parts: [] });
      if (files.length > MAX_DESIGN_FILES) {
        throw tooLarge(`a design may have at most ${MAX_DESIGN_FILES} files.`);
      }
      size += part.data.length;
      if (size > maxUploadBytes) {
        throw tooLarge(
          `an upload may have at most ${maxUploadBytes} bytes. Ask an admin to raise maxUploadBytes.`,
        );
      }
      if (part.data.length === 0) continue;
      const file = files.at(-1);
      if (!file) throw new HotseatError('invalid-input', 'fileName must come before any data.');
      // A copy, since a view would keep its whole message, however little of that is data.
      file.parts.push(Buffer.from(part.data));
    }
    if (name === undefined || files.length === 0) {
      throw new HotseatError('invalid-input', 'a design needs a name and at least one file.');
    }
    return {
      name,
      files: files.map((file) => ({ name: file.name, bytes: Buffer.concat(file.parts.splice(0)) })),
    };
  }
}
