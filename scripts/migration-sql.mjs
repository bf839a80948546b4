// Prints the SQL for a new migration: from the schema at a git revision (HEAD by default, or
// "empty") to the one in the working tree.
import { execFileSync } from 'node:child_process';
import { schemaSql, withScratchDatabase } from './schema-sql.mjs';

const [revision = 'HEAD'] = process.argv.slice(2);
const before =
  revision === 'empty'
    ? undefined
    : execFileSync('git', ['show', `${revision}:prisma/schema.prisma`], { encoding: 'utf8' });
process.stdout.write(await withScratchDatabase((url) => schemaSql(url, before)));
