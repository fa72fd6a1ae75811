import { STAMP } from '../../stamp';
import { managedUpdate, replaceSelf } from '../../update/install';
import { latestRelease } from '../../update/release';
import { isNewerStable } from '../../update/version';
import type { Invocation } from '../invocation';
import { print } from '../shared/output';

export async function run({ options }: Invocation<{ check?: boolean }>): Promise<number> {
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
}
