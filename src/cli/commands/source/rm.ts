import { planSourceRemoval } from '../../../inventory/sync/sources';
import { defineCommand } from '../../command';
import { DRY_RUN_FLAG } from '../../shared/change-flags';
import { changeSources } from '../../shared/sources';

export const command = defineCommand('rm <source>', {
  summary: 'remove a source and its hosts; undo brings both back',
  examples: ['sshm source rm prod', 'sshm source rm prod --keep-hosts'],
  flags: { '--keep-hosts': 'keep its hosts as your own', ...DRY_RUN_FLAG },
  run: ({ workspace, args: [name], options }) =>
    changeSources(workspace, () => planSourceRemoval(workspace, name, options), options),
});
