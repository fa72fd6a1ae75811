// The table without a terminal: keys go into `update`, and text comes out of `view`.

import { readUserSettings } from '../../src/store/settings';
import { FEATURES } from '../../src/tui/features';
import { initialState } from '../../src/tui/initial';
import { received, update } from '../../src/tui/update';
import { view } from '../../src/tui/views/screen';
import { homeWith } from './home';

export function stateOf(files, { size = '80x24', features = FEATURES, keyBindings = {}, readOnly = false } = {}) {
  const config = homeWith(files).load();
  const settings = { ...readUserSettings(config.machine), keyBindings };
  const [width, height] = size.split('x').map(Number);
  const stored = { config, settings, history: new Map(), remembered: {}, readOnly };
  return initialState({ ...stored, size: { width, height }, now: 0 }, features);
}

export const pressing = (state, ...keys) =>
  keys.reduce((current, key) => update(current, received({ type: 'key', key }))[0], state);

export const typing = (state, text) => pressing(state, ...[...text].map((key) => (key === ' ' ? 'space' : key)));

export const linesOf = (state) => view(state).lines.map((line) => line.map(([text]) => text).join(''));

export const screenOf = (state) => linesOf(state).join('\n');
