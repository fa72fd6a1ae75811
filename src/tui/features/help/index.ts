import type { Feature } from '../../state';
import { showHelp } from './help';

export const helpFeature: Feature = {
  actions: [{ name: 'help', keys: ['?', 'h'], label: 'help', section: 'General', run: showHelp }],
};
