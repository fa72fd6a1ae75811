// What stands in the table when it has no row.

import { shortPath } from '../../config/model';
import { keyFor } from '../keymap';
import { ACCENT, BOLD, type Line, wrap } from '../line';
import type { State } from '../state';
import type { Layout } from './layout';

const WAYS_TO_START = [
  ['add', 'to add your first host.'],
  ['import', 'to import hosts from a file.'],
  ['sources', 'to sync them from a cloud.'],
] as const;

function reasonLines({ table, keymap, readOnly }: State, isRoomy: boolean): Line[] {
  const { config, entries } = table.catalog;
  const press = (action: string, rest: string): Line[] => {
    const key = keyFor(keymap, action);
    return key ? [[['  Press '], [key, ACCENT + BOLD], [` ${rest}`]]] : [];
  };
  if (entries.length) {
    if (table.terms.length) return [[['  No host matches.']]];
    return [[['  Every host is hidden.']], ...press('show_hidden', 'to show them.')];
  }
  const ways = readOnly ? [] : WAYS_TO_START.flatMap(([action, rest]) => press(action, rest));
  return [
    [[`  No hosts in ${shortPath(config.path, config.machine.home)} yet.`, BOLD]],
    ...(isRoomy ? [[]] : []),
    ...ways,
  ];
}

export function emptyLines(state: State, { tableWidth, rowCount }: Layout): Line[] {
  const isRoomy = rowCount > 10;
  const own = [...(isRoomy ? [[]] : []), ...reasonLines(state, isRoomy)].flatMap((line) => wrap(line, tableWidth - 1));
  const room = { width: tableWidth, height: rowCount - own.length };
  return [...own, ...state.features.flatMap((feature) => feature.emptyLines?.(state, room) ?? [])];
}
