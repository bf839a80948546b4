import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';

/** Where bytes are kept. It knows nothing of tenants or digests. */
export abstract class BlobStore {
  abstract put(key: string, bytes: Uint8Array): Promise<void>;
  abstract get(key: string): Promise<Uint8Array | undefined>;
}

@Injectable()
export class PostgresBlobStore implements BlobStore {
  constructor(private readonly database: Database) {}

  // Not through Prisma, which would carry the bytes as base64 text.
  async put(key: string, bytes: Uint8Array): Promise<void> {
    await this.database.query(
      `INSERT INTO blobs (key, bytes) VALUES ($1, $2)
       ON CONFLICT (key) DO UPDATE SET bytes = excluded.bytes, "createdAt" = now()`,
      [key, bytes],
    );
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    const text = 'SELECT bytes FROM blobs WHERE key = $1';
    return (await this.database.query<{ bytes: Buffer }>(text, [key])).at(0)?.bytes;
  }
}
