import { existsSync } from 'node:fs';
import path from 'node:path';
import { installedPath } from '#installation';

const CORPUS = process.env.HOTSEAT_CORPUS ?? installedPath('../shared/corpus');

export const hasCorpus = existsSync(CORPUS);
export const corpusPath = (file: string): string => path.join(CORPUS, file);
