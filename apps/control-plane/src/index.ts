/** The control plane: the APIs, the scheduling loop and the queue's workers, in one process. */
import 'reflect-metadata';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import type { AddressInfo } from 'node:net';
import { HotseatError, messageOf } from '#errors';
import { AppModule } from './app.module.js';
import { Providers } from './autoscaler/providers/providers.js';
import { BlobsService } from './blobs/blobs.service.js';
import { migrate } from './database/migrations.js';
import { migrateQueue } from './operations/queue.js';
import { FrontDoor } from './rest/front-door.js';
import { RpcHost } from './rpc/rpc-host.js';
import { Lifecycle } from './runtime/lifecycle.js';
import { Log } from './runtime/log.js';
import { checkSettings, misspeltSettings } from './runtime/preflight.js';
import { DATABASE_SETTINGS, readSection, Settings, type Environment } from './runtime/settings.js';

export interface ControlPlane {
  /** HOST:PORT. */
  grpc: string;
  /** A URL. */
  http: string;
  /** Turns calls away, resigns, and waits a bounded time for operations. Call it before `stop`. */
  drain(): Promise<void>;
  stop(): Promise<void>;
}

async function listenHttp(app: NestExpressApplication, address: string): Promise<string> {
  const colon = address.lastIndexOf(':');
  const host = address.slice(0, colon);
  const server = await app
    .listen(Number(address.slice(colon + 1)), host.replace(/^\[|\]$/g, ''))
    .catch((error: unknown) => {
      const message = `cannot listen on ${address}: ${messageOf(error)}. Choose another address.`;
      throw new HotseatError('unavailable', message);
    });
  return `${host}:${(server.address() as AddressInfo).port}`;
}

/** Safe for several processes at once. Returns the names of the migrations that it applied. */
export async function migrateDatabase(environment: Environment): Promise<string[]> {
  const { DATABASE_URL, REDIS_URL } = readSection(DATABASE_SETTINGS, environment);
  const applied = await migrate(DATABASE_URL);
  if (!REDIS_URL) await migrateQueue(DATABASE_URL);
  return applied;
}

export async function startControlPlane(environment: Environment): Promise<ControlPlane> {
  checkSettings(environment);
  const settings = new Settings(environment);
  const { transport } = settings;
  const { HOTSEAT_GRPC_LISTEN: grpcAddress, HOTSEAT_HTTP_LISTEN: httpAddress } = settings.values;
  const httpsOptions = transport.serving(httpAddress);
  const log = new Log(settings.values.HOTSEAT_LOG);
  for (const warning of misspeltSettings(environment)) log.warn(warning);
  for (const name of await migrateDatabase(environment)) log.info(`applied migration ${name}`);
  const app = await NestFactory.create<NestExpressApplication>(AppModule.with(settings, log), {
    logger: false,
    abortOnError: false,
    forceCloseConnections: true,
    // A route reads its own body, once the caller has been admitted.
    bodyParser: false,
    httpsOptions,
  });
  try {
    await app.get(BlobsService).open();
    app.get(FrontDoor).open(app);
    await app.init();
    const http = `${httpsOptions ? 'https' : 'http'}://${await listenHttp(app, httpAddress)}`;
    const grpc = await app.get(RpcHost).listen(grpcAddress, transport);
    app.get(Providers).listeningOn(grpc);
    const lifecycle = app.get(Lifecycle);
    lifecycle.phase = 'serving';
    log.info({ grpc, http }, 'ready');
    return { grpc, http, drain: () => lifecycle.drain(), stop: () => app.close() };
  } catch (error) {
    await app.close();
    throw error;
  }
}

export { checkSettings, misspeltSettings };
