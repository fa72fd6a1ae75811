import type { History, Logins } from '../../store/history';
import { naturalKey } from '../../text/natural';
import type { Catalog, Entry } from './catalog';
import { loginsOf } from './logins';

/** The keys go round these; the others are reached by a click on a heading. */
export const SORT_CYCLE = ['name', 'recent', 'frecency', 'config'] as const;
export const SORTS = [...SORT_CYCLE, 'hostname', 'user', 'port', 'tags'] as const;
export type Sort = (typeof SORTS)[number];

export function sortLabel(sort: Sort): string {
  return sort === 'config' ? 'in config order' : `sorted by ${sort === 'frecency' ? 'most used' : sort}`;
}

export function sortedBy<T>(items: readonly T[], keyOf: (item: T) => string | number): T[] {
  return items
    .map((item) => ({ item, key: keyOf(item) }))
    .sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0))
    .map(({ item }) => item);
}

const HALF_LIFE_MS = 14 * 86_400_000;

/** The logarithm of a count that halves every two weeks, which gives the same order whenever it is asked. */
const frecency = ({ count, last }: Logins): number => Math.log2(Math.max(1, count)) + last / HALF_LIFE_MS;

const byName = new WeakMap<Catalog, Entry[]>();

function sorted(catalog: Catalog, sort: Sort, history: History): readonly Entry[] {
  if (sort === 'config') return catalog.entries;
  const named = byName.get(catalog) ?? sortedBy(catalog.entries, ({ lowerName }) => naturalKey(lowerName));
  byName.set(catalog, named);
  if (sort === 'name') return named;
  if (sort !== 'recent' && sort !== 'frecency')
    return sortedBy(named, ({ host }) => naturalKey(`${host[sort]}`) || '\uffff');
  return sortedBy(named, ({ host, aliases }) => {
    const logins = loginsOf(history, host.name, aliases);
    return logins?.last ? -(sort === 'recent' ? logins.last : frecency(logins)) : 0;
  });
}

export function inOrder(catalog: Catalog, sort: Sort, history: History): readonly Entry[] {
  const entries = sorted(catalog, sort, history);
  const pinned = entries.filter(({ isPinned }) => isPinned);
  return pinned.length ? [...pinned, ...entries.filter(({ isPinned }) => !isPinned)] : entries;
}
