// SQL from a Prisma schema, through the WebAssembly schema engine: the native one is a download
// from outside the package registry. Only its diff between schemas is safe to use.
import { PrismaPg } from '@prisma/adapter-pg';
import { bindMigrationAwareSqlAdapterFactory } from '@prisma/driver-adapter-utils';
import * as bindings from '@prisma/schema-engine-wasm/schema_engine_bg';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { startLocalPostgres } from '#local-postgres';

function loadEngine() {
  const binary = new URL(
    'schema_engine_bg.wasm',
    import.meta.resolve('@prisma/schema-engine-wasm'),
  );
  const module = new WebAssembly.Module(readFileSync(binary));
  const { exports } = new WebAssembly.Instance(module, { './schema_engine_bg.js': bindings });
  globalThis.PRISMA_WASM_PANIC_REGISTRY = { set_message: console.error };
  bindings.__wbg_set_wasm(exports);
  exports.__wbindgen_start?.();
  return bindings.SchemaEngine;
}

const asTarget = (content) =>
  content
    ? { tag: 'schemaDatamodel', files: [{ path: 'schema.prisma', content }] }
    : { tag: 'empty' };

/** The SQL that takes a database from schema text `before`, or from nothing, to today's schema. */
export async function schemaSql(connectionString, before) {
  const schema = readdirSync('prisma')
    .filter((file) => file.endsWith('.prisma'))
    .map((file) => readFileSync(`prisma/${file}`, 'utf8'))
    .join('\n');
  const adapter = new PrismaPg({ connectionString, allowExitOnIdle: true });
  const engine = await loadEngine().new(
    { datamodels: [['schema.prisma', schema]] },
    () => {},
    bindMigrationAwareSqlAdapterFactory(adapter),
  );
  const { stdout } = await engine.diff({
    from: asTarget(before),
    to: asTarget(schema),
    script: true,
    exitCode: false,
    filters: { externalTables: [], externalEnums: [] },
  });
  return stdout;
}

export async function withScratchDatabase(work) {
  const directory = mkdtempSync(path.join(os.tmpdir(), 'hotseat-schema-'));
  const postgres = await startLocalPostgres({ directory, durable: false });
  try {
    return await work(postgres.url);
  } finally {
    await postgres.stop();
    rmSync(directory, { recursive: true, force: true });
  }
}
