// Fails unless the migrations build the same tables as the schema describes. Checks, deferral and
// functions have no form in Prisma's language, so they stand in the migrations alone.
import pg from 'pg';
import { shippedMigrations } from '../dist/apps/control-plane/src/database/migrations.js';
import { schemaSql, withScratchDatabase } from './schema-sql.mjs';

const CATALOGUE = [
  `SELECT concat_ws(' ', 'column', table_name, column_name, udt_name, datetime_precision,
     'nullable=' || is_nullable, column_default)
   FROM information_schema.columns WHERE table_schema = 'public'`,
  `SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'`,
  `SELECT concat_ws(' ', conname, pg_get_constraintdef(oid)) FROM pg_constraint
   WHERE connamespace = 'public'::regnamespace AND contype IN ('p', 'f')`,
  `SELECT concat_ws(' ', 'enum', enumtypid::regtype, enumlabel) FROM pg_enum`,
].join(' UNION ALL ');

async function catalogueAfter(url, scripts) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    await client.query('DROP SCHEMA public CASCADE; CREATE SCHEMA public');
    for (const script of scripts) await client.query(script);
    return new Set((await client.query({ text: CATALOGUE, rowMode: 'array' })).rows.flat());
  } finally {
    await client.end();
  }
}

const only = (where, these, those) =>
  [...these].filter((entry) => !those.has(entry)).map((entry) => `only in the ${where}: ${entry}`);

const drift = await withScratchDatabase(async (url) => {
  const described = await catalogueAfter(url, [await schemaSql(url)]);
  const built = await catalogueAfter(
    url,
    shippedMigrations().map(({ sql }) => sql),
  );
  return [...only('schema', described, built), ...only('migrations', built, described)];
});
console.log(drift.join('\n') || 'The migrations match the schema.');
process.exitCode = drift.length > 0 ? 1 : 0;
