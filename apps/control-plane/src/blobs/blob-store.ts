import { Injectable } from '@nestjs/common';
import { HotseatError } from '#errors';
import { Database } from '../database/database.js';

/** The store cannot be used just now. That says nothing about what it holds. */
export class StoreOutage extends HotseatError {
  /** `detail` is for the operator's log. Callers get the message alone. */
  constructor(readonly detail: string) {
    super('unavailable', 'the blob store did not answer. Try again shortly.', {
      cause: new Error(detail),
    });
  }
}

/** Where bytes are kept. It knows nothing of tenants, digests or encryption. */
export abstract class BlobStore {
  /** Replaces what the key held, all at once. */
  abstract put(key: string, bytes: Uint8Array): Promise<void>;
  /** Gives nothing only if the store says that the key holds nothing. */
  abstract get(key: string): Promise<Uint8Array | undefined>;
  /** A key that holds nothing is no error. */
  abstract delete(keys: string[]): Promise<void>;
}

/** A statement that gives at most one row, with a column `key`. */
export interface KeyQuery {
  text: string;
  values: unknown[];
}

const literally = (key: string): KeyQuery => ({ text: 'SELECT $1::text AS key', values: [key] });

// Not through Prisma, which would carry the bytes as base64 text.
@Injectable()
export class PostgresBlobStore implements BlobStore {
  constructor(private readonly database: Database) {}

  put(key: string, bytes: Uint8Array): Promise<void> {
    return this.putAt(literally(key), bytes);
  }

  get(key: string): Promise<Uint8Array | undefined> {
    return this.getAt(literally(key));
  }

  async delete(keys: string[]): Promise<void> {
    await this.database.query('DELETE FROM blobs WHERE key = ANY($1)', [keys]);
  }

  /** This and `getAt` find the key in the same round trip, since a preemption waits for both. */
  async putAt({ text, values }: KeyQuery, bytes: Uint8Array): Promise<void> {
    await this.database.query(
      `WITH entry AS (${text})
       INSERT INTO blobs (key, bytes) SELECT key, $${values.length + 1} FROM entry
       ON CONFLICT (key) DO UPDATE SET bytes = excluded.bytes`,
      [...values, bytes],
    );
  }

  async getAt({ text, values }: KeyQuery): Promise<Uint8Array | undefined> {
    const query = `SELECT bytes FROM blobs WHERE key = (${text})`;
    return (await this.database.query<{ bytes: Buffer }>(query, values)).at(0)?.bytes;
  }
}
