// One side of the browser, as a value.
import { isPattern, matchesPattern } from '../../../config/pattern';
import { type Listed, listedOf, type Order } from '../../../hosts/files/listing';
import { clamp } from '../../line';
import { type Editor, editorWith } from '../../widgets/line-editor';

export interface Pane {
  /** Empty until the first one is known. */
  readonly folder: string;
  readonly isRoot: boolean;
  readonly entries: readonly Listed[];
  /** What the filter leaves, after `PARENT`. */
  readonly rows: readonly Listed[];
  readonly cursor: number;
  readonly top: number;
  /** The cursor goes to this name when it arrives, unless it has been moved by then. */
  readonly wanted: string | undefined;
  readonly marks: ReadonlySet<string>;
  readonly filter: Editor;
  readonly showsHidden: boolean;
  readonly isLoading: boolean;
  readonly order: Order;
}

export const PARENT = listedOf({ name: '..', kind: 'folder', size: 0, mode: 0, modified: 0 }, true);

export const EMPTY_PANE: Pane = {
  folder: '',
  isRoot: true,
  entries: [],
  rows: [],
  cursor: 0,
  top: 0,
  wanted: undefined,
  marks: new Set(),
  filter: editorWith(''),
  showsHidden: false,
  isLoading: true,
  order: { sort: 'name', isReversed: false },
};

function rowsOf({ entries, filter, showsHidden, isRoot }: Pane): Listed[] {
  const words = filter.text.toLowerCase().split(' ').filter(Boolean);
  const tests = words.map((word) =>
    isPattern(word) ? (name: string) => matchesPattern(name, word) : (name: string) => name.includes(word),
  );
  const rows = isRoot || words.length ? [] : [PARENT];
  for (const entry of entries) {
    const { lowerName } = entry;
    if ((showsHidden || lowerName[0] !== '.') && tests.every((test) => test(lowerName))) rows.push(entry);
  }
  return rows;
}

/** The cursor stays on its entry, or else in its place. */
export function relisted(old: Pane, change: Partial<Pane>): Pane {
  const pane = { ...old, ...change };
  const rows = rowsOf(pane);
  const rowOf = (name: string | undefined): number => (name ? rows.findIndex((row) => row.name === name) : -1);
  const found = rowOf(pane.wanted);
  const kept = found < 0 ? rowOf(pane.rows[pane.cursor]?.name) : found;
  const cursor = clamp(kept < 0 ? pane.cursor : kept, 0, rows.length - 1);
  return { ...pane, rows, cursor, wanted: found < 0 && pane.isLoading ? pane.wanted : undefined };
}

export function entering({ order, showsHidden }: Pane, folder: string, isRoot: boolean, wanted?: string): Pane {
  const isWantedHidden = Boolean(wanted?.startsWith('.'));
  return relisted(EMPTY_PANE, { folder, isRoot, wanted, order, showsHidden: showsHidden || isWantedHidden });
}

export function withEntries(pane: Pane, entries: readonly Listed[], isLoading: boolean): Pane {
  if (isLoading || !pane.marks.size) return relisted(pane, { entries, isLoading });
  const marks = new Set(entries.filter(({ name }) => pane.marks.has(name)).map(({ name }) => name));
  return relisted(pane, { entries, isLoading, marks });
}

/** A new filter starts at its first match. */
export function withFilter(pane: Pane, filter: Editor): Pane {
  if (filter.text === pane.filter.text) return { ...pane, filter };
  return relisted(pane, filter.text ? { filter, rows: [], cursor: 0, wanted: undefined } : { filter });
}

export function movedTo(pane: Pane, row: number): Pane {
  return { ...pane, cursor: clamp(row, 0, pane.rows.length - 1), wanted: undefined };
}

export function toggling(pane: Pane, rows: readonly Listed[]): Pane {
  const marks = new Set(pane.marks);
  for (const row of rows) if (row !== PARENT && !marks.delete(row.name)) marks.add(row.name);
  return { ...pane, marks };
}

export function entryAt({ rows, cursor }: Pane): Listed | undefined {
  return rows[cursor] === PARENT ? undefined : rows[cursor];
}

/** The marked entries, else the one under the cursor. */
export function chosenIn(pane: Pane): Listed[] {
  const entry = entryAt(pane);
  return pane.marks.size ? pane.entries.filter(({ name }) => pane.marks.has(name)) : entry ? [entry] : [];
}
