// The ledger's two round trips. Column lists come from the Prisma schema.
import { Prisma } from '../database/generated/client.js';

/** $1 job ids, $2 slot ids. Brings each job's slot, and each slot's occupant and successor. */
export const READ = `
  WITH involved AS (
    SELECT * FROM slots WHERE id = ANY($2::text[]) OR "jobId" = ANY($1::uuid[])
  )
  SELECT clock_timestamp() AS now, (SELECT term FROM leader) AS term,
    (SELECT coalesce(json_agg(involved), '[]') FROM involved) AS slots,
    (SELECT coalesce(json_agg(jobs), '[]') FROM jobs WHERE id = ANY(
      $1::uuid[] || ARRAY(SELECT unnest(ARRAY["jobId", "reservedFor"]) FROM involved)
    )) AS jobs`;

const given = (table: string, key = table): string =>
  `jsonb_populate_recordset(NULL::${table}, $1::jsonb->'${key}')`;

/** Says again which rows are meant, or Postgres would guess at many, and scan the whole table. */
const among = (table: string, key = table): string =>
  `${table}.id = ANY(ARRAY(SELECT id FROM ${given(table, key)}))`;

const assignments = (columns: object, from: string, except: string[]): string =>
  Object.keys(columns)
    .filter((column) => !except.includes(column))
    .map((column) => `"${column}" = ${from}."${column}"`)
    .join(', ');

/**
 * $1 the writes, $2 notices, $3 the leader's term if it is the leader's doing. One statement, and
 * so one transaction that no stalled process can hold open. It fails as a whole unless every job
 * and slot is still at the version that was read, and the term has not passed.
 */
export const WRITE = `
  WITH written_jobs AS (
    INSERT INTO jobs SELECT * FROM ${given('jobs')}
    ON CONFLICT (id) DO UPDATE
    SET ${assignments(Prisma.JobScalarFieldEnum, 'excluded', ['id', 'tenantId', 'designId'])}
    WHERE jobs.version = excluded.version - 1 RETURNING 1
  ), written_slots AS (
    UPDATE slots SET ${assignments(Prisma.SlotScalarFieldEnum, 'new_row', ['id', 'boardName'])}
    FROM ${given('slots')} new_row
    WHERE ${among('slots')} AND slots.id = new_row.id
      AND slots.version = new_row.version - 1 RETURNING 1
  ), checked AS (
    SELECT require_unchanged(
      ($3::int IS NULL OR EXISTS (SELECT FROM leader WHERE term = $3 FOR SHARE)) AND
      (SELECT count(*) FROM written_jobs) = jsonb_array_length($1::jsonb->'jobs') AND
      (SELECT count(*) FROM written_slots) = jsonb_array_length($1::jsonb->'slots')) AS unchanged
  ), ${['programs', 'events', 'snapshots', 'operations']
    .map(
      (table) => `new_${table} AS (
    INSERT INTO ${table} SELECT * FROM ${given(table)} WHERE (SELECT unchanged FROM checked)
  )`,
    )
    .join(', ')}, ended AS (
    UPDATE operations
    SET state = ending.state, error = ending.error, phases = ending.phases, "finishedAt" = now()
    FROM ${given('operations', 'endings')} ending
    WHERE ${among('operations', 'endings')} AND operations.id = ending.id
      AND (SELECT unchanged FROM checked)
  ), charged AS (
    INSERT INTO usage SELECT * FROM ${given('usage')} WHERE (SELECT unchanged FROM checked)
    ON CONFLICT ("tenantId", hour) DO UPDATE SET "slotMs" = usage."slotMs" + excluded."slotMs"
  )
  SELECT pg_notify('ledger', notice) FROM checked, unnest($2::text[]) notice WHERE unchanged`;
