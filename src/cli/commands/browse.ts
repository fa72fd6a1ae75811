import { SshmError } from '../../errors';
import { loadConfig } from '../../hosts/workspace';
import { defineCommand } from '../command';
import { reservedNames } from '../outline';
import { isInteractive } from '../shared/output';

export const command = defineCommand('sshm', {
  summary: 'An SSH host manager for the terminal.',
  synopsis: '[options] [[USER@]HOST [COMMAND...]]\n       sshm [options] <command>',
  examples: [
    'sshm                         browse, filter and connect',
    'sshm web1                    log in',
    'sshm root@web1 df -h         run a command',
    'sshm search prod -f json     list hosts for a script',
  ],
  async run({ workspace, options, outline }) {
    if (!isInteractive()) throw new SshmError('The table needs a terminal. In scripts and pipes, use "sshm search".');
    const { runApp } = await import('../../tui/app');
    await runApp(workspace, {
      config: loadConfig(workspace),
      commandNames: reservedNames(outline),
      looksForUpdates: options.updateCheck,
      prepare: (state) => (options.search ? { ...state, focus: 'filter' } : state),
    });
    return 0;
  },
});
