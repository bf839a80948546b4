// For scripts that write files of the repository from its own data.
import fs from 'node:fs';
import * as prettier from 'prettier';

export const table = (titles, rows) =>
  [titles, titles.map(() => '-'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');

/** The page, with each table put between `<!-- KIND:NAME -->` and `<!-- /KIND -->`. */
export async function withTables(page, kind, tables) {
  let text = fs.readFileSync(page, 'utf8');
  for (const [name, body] of Object.entries(tables)) {
    const place = new RegExp(`(<!-- ${kind}:${name} -->)[^]*?(<!-- /${kind} -->)`);
    if (!place.test(text)) throw new Error(`${page} has no place marked ${kind}:${name}.`);
    text = text.replace(place, (_, opening, closing) => `${opening}\n\n${body}\n\n${closing}`);
  }
  return prettier.format(text, { ...(await prettier.resolveConfig(page)), filepath: page });
}

/** Writes those that have changed; or, with --check, names them and fails. */
export function writeOrCheck(files, { source, script }) {
  for (const [file, text] of Object.entries(files)) {
    if (fs.existsSync(file) && fs.readFileSync(file, 'utf8') === text) continue;
    if (process.argv.includes('--check')) {
      console.error(`${file} differs from ${source}. Run "npm run ${script}" and commit it.`);
      process.exitCode = 1;
    } else fs.writeFileSync(file, text);
  }
}
