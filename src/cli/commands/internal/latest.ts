import { remember } from '../../../store/settings';
import { latestRelease } from '../../../update/release';
import type { Invocation } from '../../invocation';

export async function run({ workspace }: Invocation): Promise<number> {
  remember(workspace.machine, { latest_version: (await latestRelease()).version });
  return 0;
}
