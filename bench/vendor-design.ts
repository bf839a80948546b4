import { readFileSync } from 'node:fs';
import { admitDesign, type AdmittedBuild, type BoardFile, importBoard } from '#design';
import { corpusPath } from './corpus.js';

const file = (name: string) => ({ name, bytes: readFileSync(corpusPath(name)) });

/**
 * A board with a slot for each of these corpus partials, and their builds in the same order.
 * `shell` is the static design's file, or the part if the corpus lacks that.
 */
export function vendorDesigns(
  shell: string,
  partials: string[],
): { boardFile: BoardFile; builds: AdmittedBuild[] } {
  const slots = partials.map((partial, index) => ({
    name: `slot${index}`,
    partial: file(partial),
  }));
  const known = shell.endsWith('.bit') ? { staticDesign: file(shell) } : { part: shell };
  const boardFile = importBoard({ ...known, slots });
  const builds = slots.map(({ partial }) => admitDesign([partial], [boardFile.shell]).builds[0]);
  return { boardFile, builds };
}
