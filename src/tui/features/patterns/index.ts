import type { Feature } from '../../state';
import { showPatterns } from './patterns';

export const patternsFeature: Feature = {
  actions: [
    {
      name: 'defaults',
      keys: ['D'],
      label: 'list, add, edit and delete pattern blocks, such as Host *',
      section: 'Change',
      yieldsKey: true,
      run: showPatterns,
    },
  ],
};
