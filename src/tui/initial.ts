import type { Config } from '../config/model';
import type { History } from '../store/history';
import type { JsonObject } from '../store/json-file';
import type { UserSettings } from '../store/settings';
import { buildKeymap } from './keymap';
import { type Size, WARN } from './line';
import type { State } from './state';
import { catalogOf } from './table/catalog';
import { SORTS } from './table/sort';
import { GROUPINGS, tableOf } from './table/table';

export interface Surroundings {
  readonly config: Config;
  readonly history: History;
  readonly settings: UserSettings;
  readonly remembered: JsonObject;
  readonly size: Size;
  readonly now: number;
  readonly readOnly: boolean;
}

export function initialState({ config, history, settings, remembered, size, now, readOnly }: Surroundings): State {
  const keymap = buildKeymap(settings.keyBindings);
  const mistakes = [...settings.mistakes, ...keymap.mistakes];
  const sort = SORTS.find((each) => each === remembered.sort) ?? 'name';
  const grouping = GROUPINGS.find((each) => each === remembered.grouping) ?? 'none';
  return {
    size,
    now,
    keymap,
    readOnly,
    table: tableOf({ catalog: catalogOf(config), history, sort, grouping }),
    focus: 'table',
    dialogs: [],
    notice: mistakes.length ? { text: mistakes.join('\n'), style: WARN } : undefined,
    findings: [],
    pings: new Map(),
    pinging: undefined,
    running: undefined,
    tunnels: [],
    newerVersion: undefined,
    lastClick: undefined,
    isFormOnly: false,
  };
}
