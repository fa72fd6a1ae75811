import { loading } from '../../effects/lazy';
import type { Feature } from '../../state';

export const importFeature: Feature = {
  actions: [
    {
      name: 'import',
      keys: ['I'],
      yieldsKey: true,
      label: 'import hosts from a file',
      section: 'Change',
      changesConfig: true,
      footer: { empty: [20] },
      run: loading(
        () => import('./choose'),
        ({ chooseWhatToImport }, app) => chooseWhatToImport(app),
      ),
    },
  ],
};
