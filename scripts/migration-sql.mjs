// Prints the SQL for a new migration: from the schema at a git revision (HEAD by default, or
// "empty") to the one in the working tree.
import { execFileSync } from 'node:child_process';
import { schemaSql, withScratchDatabase } from './schema-sql.mjs';

const [revision = 'HEAD'] = process.argv.slice(2);
const git = (...args) => execFileSync('git', args, { encoding: 'utf8' });
const filesAt = () => git('ls-tree', '--name-only', revision, 'prisma/').match(/^.*\.prisma$/gm);
const before =
  revision === 'empty' ? undefined : git('show', ...filesAt().map((file) => `${revision}:${file}`));
process.stdout.write(await withScratchDatabase((url) => schemaSql(url, before)));
