import 'reflect-metadata';
import { v7 as uuid } from 'uuid';
import { PostgresBlobStore } from '../../apps/control-plane/src/blobs/blob-store.js';
import { BlobsService } from '../../apps/control-plane/src/blobs/blobs.service.js';
import { Catalogue } from '../../apps/control-plane/src/blobs/catalogue.js';
import { StoreBinding } from '../../apps/control-plane/src/blobs/store-binding.js';
import { TenantKeys } from '../../apps/control-plane/src/blobs/tenant-keys.js';
import { Database } from '../../apps/control-plane/src/database/database.js';
import { Log } from '../../apps/control-plane/src/runtime/log.js';
import { Settings } from '../../apps/control-plane/src/runtime/settings.js';

export const MASTER_KEY = 'a1'.repeat(32);

const opened = [];
export const closeStorage = () =>
  Promise.all(opened.splice(0).map((database) => database.onApplicationShutdown()));

/**
 * One replica's storage on a migrated database, without the rest of the control plane.
 * `bound` is the store that the database is tied to, if not Postgres.
 */
export async function openStorage(url, env = {}, store = undefined, bound = undefined) {
  const settings = new Settings({
    ...{ DATABASE_URL: url, HOTSEAT_ADMIN_TOKEN: 'x'.repeat(16), HOTSEAT_MASTER_KEY: MASTER_KEY },
    ...env,
  });
  const log = new Log('silent');
  const database = new Database(settings, log);
  opened.push(database);
  const catalogue = new Catalogue(database, store ?? new PostgresBlobStore(database));
  const binding = new StoreBinding(database, bound ?? new PostgresBlobStore(database));
  const keys = new TenantKeys(database, log, settings);
  const blobs = new BlobsService(database, catalogue, keys, binding);
  await blobs.open();
  const { prisma } = database;
  const tenant = async (limits = {}) =>
    (await prisma.tenant.create({ data: { id: uuid(), name: uuid(), ...limits } })).id;
  return { settings, database, prisma, catalogue, blobs, tenant };
}
