import { lookForNewerRelease } from '../../../update/daily';
import { featureState } from '../../feature-state';
import { ACCENT } from '../../line';
import type { Feature } from '../../state';

const newerVersion = featureState<string | undefined>(undefined);

export const newReleaseFeature: Feature = {
  onStart(app) {
    if (!app.looksForUpdates) return;
    lookForNewerRelease(app.workspace.machine, (version) =>
      app.dispatch((state) => [newerVersion.set(state, version)]),
    );
  },
  badge(state) {
    const version = newerVersion.get(state);
    return version === undefined ? undefined : [`${version} is out: sshm update`, ACCENT];
  },
};
