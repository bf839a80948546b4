import { readFileSync } from 'node:fs';
import { admitDesign, type AdmittedBuild, type BoardFile, importBoard } from '#design';
import { corpusPath } from './corpus.js';

const file = (name: string) => ({ name, bytes: readFileSync(corpusPath(name)) });

/** A board with a slot for each of these corpus partials, and their builds in the same order. */
export function vendorDesigns(
  staticDesign: string,
  partials: string[],
): { boardFile: BoardFile; builds: AdmittedBuild[] } {
  const slots = partials.map((partial, index) => ({
    name: `slot${index}`,
    partial: file(partial),
  }));
  const boardFile = importBoard({ staticDesign: file(staticDesign), slots });
  const builds = slots.map(({ partial }) => admitDesign([partial], [boardFile.shell]).builds[0]);
  return { boardFile, builds };
}
