// What tests need from outside the repository. Where it is absent they skip, with the reason in
// their title; under HOTSEAT_REQUIRE_ALL, which CI sets, they fail instead.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { installedPath } from '#installation';

const CORPUS = process.env.HOTSEAT_CORPUS ?? installedPath('../shared/corpus');

export const corpusPath = (...segments) => path.join(CORPUS, ...segments);
export const corpusFile = (...segments) => readFileSync(corpusPath(...segments));

const present = (need) =>
  need === 'corpus'
    ? existsSync(corpusPath('expected-frames.tsv'))
    : spawnSync('sh', ['-c', 'command -v "$0"', need]).status === 0;

/** `describeWith(['corpus', 'iverilog'], title, body)`: each need is the corpus or a command. */
export function describeWith(needs, title, body) {
  const missing = needs.filter((need) => !present(need)).join(', ');
  if (!missing) return describe(title, body);
  if (process.env.HOTSEAT_REQUIRE_ALL) {
    return test(title, () => {
      throw new Error(`required, but not found: ${missing}`);
    });
  }
  process.stderr.write(`skipped, for want of ${missing}: ${title}\n`);
  // The body is not run, because it may read the missing files to list its cases.
  return test.skip(`${title} (needs ${missing})`, body);
}
