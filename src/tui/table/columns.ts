// Which columns fit, and how wide.

import type { ExtraColumn } from '../state';
import type { Catalog } from './catalog';
import type { Sort } from './sort';

export interface OwnColumn {
  readonly id: 'name' | 'hostname' | 'user' | 'port' | 'tags' | 'login';
  readonly heading: string;
  readonly sort: Sort;
  readonly width: number;
}

export type Column = OwnColumn | (ExtraColumn & { readonly id: 'extra'; readonly sort?: undefined });

export const GUTTER = 5;
export const GAP = 2;
const MOST_FOR_NAMES = 80;

/** With the width that each may be squeezed to before another is dropped, and the most that it gets. */
const COLUMNS: [id: OwnColumn['id'], heading: string, sort: Sort, least: number, most: number][] = [
  ['name', 'NAME', 'name', 32, MOST_FOR_NAMES],
  ['hostname', 'HOSTNAME', 'hostname', 16, 50],
  ['user', 'USER', 'user', 8, 20],
  ['port', 'PORT', 'port', 5, 5],
  ['tags', 'TAGS', 'tags', 8, 40],
  ['login', 'LAST LOGIN', 'recent', 10, 10],
];

const DROPPED_FIRST: Column['id'][] = ['port', 'login', 'tags', 'user', 'extra', 'hostname'];

/** Whether no column that tells the hosts apart is dropped. */
export function fitsAllColumns(catalog: Catalog, width: number): boolean {
  const ids = columnsFor(catalog, width).map(({ id }) => id);
  return COLUMNS.every(([id]) => ids.includes(id) || (id === 'port' && !catalog.hasOtherPorts));
}

/** The width at which no value is cut. */
export function fullWidthOf(catalog: Catalog): number {
  return columnsFor(catalog, Infinity).reduce((sum, { width }) => sum + width + GAP, GUTTER);
}

export function columnsFor(catalog: Catalog, width: number, extras: readonly ExtraColumn[] = []): Column[] {
  const { widest, hasOtherPorts } = catalog;
  const longest = { ...widest, port: 5, login: 10 };
  let columns = [
    ...COLUMNS.map(([id, heading, sort, least, most]) => {
      const wanted = Math.min(most, Math.max(heading.length, longest[id]));
      return { id, heading, sort, wanted, width: Math.min(least, wanted) };
    }),
    ...extras.map((extra) => ({ ...extra, id: 'extra' as const, wanted: extra.width })),
  ];
  const spare = (measure: 'width' | 'wanted' = 'width'): number =>
    width - GUTTER - columns.reduce((sum, column) => sum + column[measure] + GAP, 0) + GAP - 1;
  const drop = (id: Column['id']): void => {
    columns = columns.filter((column) => column.id !== id);
  };
  // A column of nothing but 22 is not worth cutting a value for.
  if (!hasOtherPorts && spare('wanted') < 0) drop('port');
  for (const id of DROPPED_FIRST) if (spare() < 0) drop(id);
  for (const column of columns) column.width = Math.max(1, Math.min(column.wanted, column.width + spare()));
  // Other names get only the room that no column wants.
  const [names] = columns;
  if (names) names.width = Math.max(names.width, Math.min(widest.allNames, MOST_FOR_NAMES, names.width + spare()));
  return columns;
}
