import { DeleteObjectCommand, GetObjectCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import { NoSuchKey, S3Client } from '@aws-sdk/client-s3';
import type { OnApplicationShutdown } from '@nestjs/common';
import pLimit from 'p-limit';
import { messageOf } from '#errors';
import type { Log } from '../runtime/log.js';
import { within } from '../runtime/within.js';
import { StoreOutage, type BlobStore } from './blob-store.js';
import type { S3Settings } from './s3-settings.js';

const CONNECT_LIMIT_MS = 3000;
const SILENCE_LIMIT_MS = 10_000;
/** For a whole transfer, which a server could otherwise drag out byte by byte. */
const TRANSFER_LIMIT_MS = 120_000;
const DELETES_AT_ONCE = 16;

/** Any store that speaks S3. Import it only when it is chosen: the SDK is slow to load. */
export class S3BlobStore implements BlobStore, OnApplicationShutdown {
  private readonly client: S3Client;
  private readonly prefix: string;

  constructor(
    private readonly bucket: string,
    settings: S3Settings,
    private readonly log: Log,
  ) {
    const { HOTSEAT_S3_ACCESS_KEY_ID: accessKeyId, HOTSEAT_S3_ENDPOINT: endpoint } = settings;
    const { HOTSEAT_S3_SECRET_ACCESS_KEY: secretAccessKey } = settings;
    this.prefix = settings.HOTSEAT_S3_PREFIX?.replace(/\/?$/, '/') ?? '';
    // Its notice about future releases of Node is not JSON, and would break the log.
    process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
    this.client = new S3Client({
      endpoint,
      forcePathStyle: endpoint !== undefined,
      region: settings.HOTSEAT_S3_REGION,
      credentials: accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey } : undefined,
      // The mode "auto" would ask the instance metadata service where we are.
      defaultsMode: 'standard',
      // Some stores keep the framing of a checksummed upload as content. Blobs have their own check.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      requestHandler: { connectionTimeout: CONNECT_LIMIT_MS, socketTimeout: SILENCE_LIMIT_MS },
    });
  }

  async put(key: string, bytes: Uint8Array): Promise<void> {
    const command = new PutObjectCommand({ ...this.place(key), Body: bytes });
    await this.attempt((abortSignal) => this.client.send(command, { abortSignal }));
  }

  get(key: string): Promise<Uint8Array | undefined> {
    return this.attempt(async (abortSignal) => {
      try {
        const command = new GetObjectCommand(this.place(key));
        const { Body, ContentLength } = await this.client.send(command, { abortSignal });
        const bytes = await Body?.transformToByteArray();
        if (bytes && bytes.length === (ContentLength ?? bytes.length)) return bytes;
        throw new Error('the answer was cut short');
      } catch (error) {
        // No other 404 will do: it may be a missing bucket's, or a proxy's.
        if (error instanceof NoSuchKey) return undefined;
        throw error;
      }
    });
  }

  /** One by one, because stores disagree on the checksum that DeleteObjects must carry. */
  async delete(keys: string[]): Promise<void> {
    const limit = pLimit(DELETES_AT_ONCE);
    await limit
      .map(keys, (key) =>
        this.attempt((abortSignal) =>
          this.client.send(new DeleteObjectCommand(this.place(key)), { abortSignal }),
        ),
      )
      .finally(() => limit.clearQueue());
  }

  onApplicationShutdown(): void {
    this.client.destroy();
  }

  private place(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket, Key: this.prefix + key };
  }

  private async attempt<T>(request: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const giveUp = new AbortController();
    try {
      return await within(TRANSFER_LIMIT_MS, request(giveUp.signal));
    } catch (error) {
      giveUp.abort();
      const { code, name } = error as NodeJS.ErrnoException;
      const detail = `S3 bucket ${this.bucket}: ${code ?? name}: ${messageOf(error)}`;
      this.log.warn({ detail }, 'the blob store failed');
      throw new StoreOutage(detail);
    }
  }
}
