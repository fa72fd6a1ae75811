// The build runs this, so that the code of the first frame is in V8's code cache.
import { loadConfig, openWorkspace } from '../hosts/workspace';
import { readHistory } from '../store/history';
import { readUserSettings } from '../store/settings';
import './app';
import { initialState } from './initial';
import { view } from './views/screen';

export function rehearseFirstFrame(): void {
  const config = loadConfig(openWorkspace({}));
  const stored = { config, history: readHistory(config.machine), settings: readUserSettings(config.machine) };
  view(initialState({ ...stored, remembered: {}, size: { width: 160, height: 48 }, now: Date.now(), readOnly: true }));
}
