// With no times from an earlier run, jest starts the largest files first. Ours are slow by what
// they start, not by their size, and a slow one that starts last leaves a worker idle.
import path from 'node:path';
import Sequencer from '@jest/test-sequencer';

const SLOWEST_FIRST = [
  /^test\/(install-|kill-|chaos)/,
  /^test\/(service-|dashboard|client-commands|rest|field-slots|autoscaler\.|verify)/,
  /^test\/(agent|tenancy|operations|demo|conformance)/,
  /^test\//,
  /^/,
];

function rankOf({ path: file, context }) {
  const name = path.relative(context.config.rootDir, file).replaceAll(path.sep, '/');
  return SLOWEST_FIRST.findIndex((pattern) => pattern.test(name));
}

export default class SlowestFirst extends Sequencer {
  async sort(tests) {
    const sorted = await super.sort(tests);
    const timed = sorted.some(({ duration }) => duration !== undefined);
    return timed ? sorted : sorted.toSorted((a, b) => rankOf(a) - rankOf(b));
  }
}
