import type { Feature } from '../../state';
import { onChosen } from '../../steps';
import { openRunForm } from './prompt';

export const execFeature: Feature = {
  actions: [
    {
      name: 'run',
      keys: ['x'],
      label: 'run a command on the marked hosts',
      section: 'Use',
      footer: { marked: [20] },
      run: onChosen(openRunForm),
    },
  ],
};
