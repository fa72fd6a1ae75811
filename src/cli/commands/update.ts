import { STAMP } from '../../stamp';
import { managedUpdate, replaceSelf } from '../../update/install';
import { latestRelease } from '../../update/release';
import { isNewerStable } from '../../update/version';
import { defineCommand } from '../command';
import { print } from '../shared/output';

export const command = defineCommand('update', {
  summary: 'replace this sshm with the newest release',
  examples: ['sshm update --check', 'sshm update'],
  flags: { '--check': 'only say whether there is a newer one' },
  async run({ options }) {
    const advice = managedUpdate();
    if (advice && !options.check) {
      print(advice);
      return 0;
    }
    const release = await latestRelease();
    if (!isNewerStable(release.version)) print(`sshm ${STAMP.version} is up to date.`);
    else if (options.check)
      print(`sshm ${release.version} is out; this is ${STAMP.version}. ${advice ?? 'Install it with: sshm update'}`);
    else {
      await replaceSelf(release);
      print(`Updated sshm from ${STAMP.version} to ${release.version}.`);
    }
    return 0;
  },
});
