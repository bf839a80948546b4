// Yosys sees users' files only under names that we make up, so no path reaches its script.
export interface SourceFile {
  name: string;
  text: string;
}

/** Finds the file that `from` asks for with `` `include `` or `$readmemh`, if there is one. */
export type FindFile = (path: string, from: SourceFile) => SourceFile | undefined;

export interface SourceTree {
  /** Texts by alias, with references to other files rewritten. */
  files: Record<string, string>;
  /** The aliases of the sources. */
  roots: string[];
  /** Puts users' own file names back into one of Yosys's messages. */
  restoreNames: (message: string) => string;
}

const REFERENCE = /(`include\s*|\$readmem[hb]\s*\(\s*)"([^"\n]+)"/g;
const ALIAS = /\bhotseat_file_(\d+)\.s?v\b/g;

export function gatherSources(sources: readonly SourceFile[], find?: FindFile): SourceTree {
  const names: string[] = [];
  const aliases = new Map<string, string>();
  const files: Record<string, string> = {};

  const add = (file: SourceFile): string => {
    const known = aliases.get(file.name);
    if (known) return known;
    const alias = `hotseat_file_${names.length}.${/\.svh?$/i.test(file.name) ? 'sv' : 'v'}`;
    names.push(file.name);
    aliases.set(file.name, alias);
    // A file that is not found may be in a comment or a dead branch, so Yosys is left to judge.
    files[alias] = file.text.replace(REFERENCE, (whole, opening: string, path: string) => {
      const target = find?.(path, file) ?? sources.find(({ name }) => name === path);
      return target ? `${opening}"${add(target)}"` : whole;
    });
    return alias;
  };

  return {
    roots: [...new Set(sources.map(add))],
    files,
    restoreNames: (message) =>
      message.replace(ALIAS, (alias, index: string) => names.at(Number(index)) ?? alias),
  };
}
