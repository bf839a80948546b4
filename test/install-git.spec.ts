import { cpSync, existsSync } from 'node:fs';
import { installedPath } from '#installation';
import { scratchFolder } from './support/cli.js';
import { expectWholeHotseat, INSTALL_MS, projectWith, runIn } from './support/project.js';

const scratch = scratchFolder();

/** The working tree as a repository of one commit, so that edits are tested before they land. */
async function commitCopy(repository) {
  const listing = ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  for (const file of (await runIn(installedPath(), listing)).split('\0').filter(Boolean)) {
    if (existsSync(installedPath(file))) cpSync(installedPath(file), `${repository}/${file}`);
  }
  const settings = ['user.name=test', 'user.email=test@example.invalid', 'commit.gpgsign=false'];
  const git = ['git', ...settings.flatMap((setting) => ['-c', setting])];
  for (const words of [['init'], ['add', '.'], ['commit', '--message', 'Copy']]) {
    await runIn(repository, [...git, ...words]);
  }
}

test(
  'hotseat builds itself when it is installed from a git URL, and its demo passes',
  async () => {
    await commitCopy(scratch('repository'));
    const project = await projectWith(scratch('project'), `git+file://${scratch('repository')}`);
    await expectWholeHotseat(project);
    expect(project.packages()).not.toContain('typescript');
  },
  INSTALL_MS,
);
