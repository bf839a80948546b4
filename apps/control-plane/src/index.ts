/** The control plane: the APIs, the scheduling loop and the queue's workers, in one process. */
import 'reflect-metadata';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import type { AddressInfo } from 'node:net';
import { HotseatError, messageOf } from '#errors';
import { AppModule } from './app.module.js';
import { Providers } from './autoscaler/providers/providers.js';
import { BlobsService } from './blobs/blobs.service.js';
import { readMasterKeys } from './blobs/master-keys.js';
import { migrate } from './database/migrations.js';
import { RpcHost } from './rpc/rpc-host.js';
import { Log } from './runtime/log.js';
import { Settings } from './runtime/settings.js';

export interface ControlPlane {
  /** HOST:PORT. */
  grpc: string;
  /** A URL. */
  http: string;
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

export async function startControlPlane(
  environment: Record<string, string | undefined>,
): Promise<ControlPlane> {
  const settings = new Settings(environment);
  const { transport } = settings;
  const { HOTSEAT_GRPC_LISTEN: grpcAddress, HOTSEAT_HTTP_LISTEN: httpAddress } = settings.values;
  // These refuse before any socket is opened.
  readMasterKeys(settings);
  transport.serving(grpcAddress, 'control-plane');
  const httpsOptions = transport.serving(httpAddress);
  const log = new Log(settings.values.HOTSEAT_LOG);
  for (const name of await migrate(settings.values.DATABASE_URL))
    log.info(`applied migration ${name}`);
  const app = await NestFactory.create<NestExpressApplication>(AppModule.with(settings, log), {
    logger: false,
    abortOnError: false,
    forceCloseConnections: true,
    httpsOptions,
  });
  try {
    await app.get(BlobsService).open();
    await app.init();
    const http = `${httpsOptions ? 'https' : 'http'}://${await listenHttp(app, httpAddress)}`;
    const grpc = await app.get(RpcHost).listen(grpcAddress, transport);
    app.get(Providers).listeningOn(grpc);
    log.info({ grpc, http }, 'ready');
    return { grpc, http, stop: () => app.close() };
  } catch (error) {
    await app.close();
    throw error;
  }
}
