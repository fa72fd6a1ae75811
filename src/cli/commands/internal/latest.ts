import { remember } from '../../../store/settings';
import { latestRelease } from '../../../update/release';
import { defineCommand } from '../../command';

export const command = defineCommand('__latest', {
  summary: 'look up the newest release and remember it',
  examples: [],
  async run({ workspace }) {
    remember(workspace.machine, { latest_version: (await latestRelease()).version });
    return 0;
  },
});
