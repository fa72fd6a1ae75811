// The two-pane file browser. screen.ts takes its input, keys.ts lists its keys, and session.ts holds what runs for it.
import type { Effect, Feature } from '../../state';
import { onHost } from '../../steps';

function browse(name: string): Effect {
  return async (app) => {
    const { openBrowser } = await import('./screen');
    app.dispatch((state) => openBrowser(state, { name }));
  };
}

export const filesFeature: Feature = {
  actions: [
    {
      name: 'files',
      keys: ['b'],
      yieldsKey: true,
      label: 'browse and copy files',
      section: 'Use',
      run: onHost((state, { name }) => [state, browse(name)]),
    },
  ],
};
