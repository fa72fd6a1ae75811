import { SshmError } from '../../errors';
import { selectHosts } from '../../hosts/select';
import { loadConfig } from '../../hosts/workspace';
import { defineCommand } from '../command';
import { aliasesFor } from '../shared/aliases';
import { change, requireAllowed } from '../shared/change';
import { DRY_RUN_FLAG, WITH_ALIASES_FLAG } from '../shared/change-flags';
import { isInteractive } from '../shared/output';

export const command = defineCommand('move <selector...>', {
  summary: 'move hosts to another config file',
  examples: ["sshm move 'web-*' --to work.conf"],
  flags: { ...DRY_RUN_FLAG, '--to <file>': 'the file; a new one is created and included', ...WITH_ALIASES_FLAG },
  async run({ workspace, args, options }) {
    requireAllowed(workspace, options);
    const config = loadConfig(workspace);
    const selected = selectHosts(config, args);
    const { aliases, notes } = aliasesFor(config, selected, options);
    const names = [...selected, ...aliases];
    if (options.to !== undefined) return change(workspace, { kind: 'move', names, file: options.to }, options, notes);
    if (!isInteractive() || options.dryRun) throw new SshmError('Say where to, with --to FILE.');
    const [{ runForm }, { openMoveForm }] = await Promise.all([
      import('../shared/form'),
      import('../../tui/features/edit/change'),
    ]);
    return runForm(workspace, (state) => openMoveForm(state, names));
  },
});
