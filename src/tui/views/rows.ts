// The table's headings and its visible rows.

import { ago } from '../../text/words';
import {
  ACCENT,
  BOLD,
  DIM,
  fit,
  INVERSE,
  type Line,
  PLAIN,
  restyled,
  type Span,
  type Style,
  spaces,
  UNDERLINE,
  WARN,
} from '../line';
import type { State } from '../state';
import type { Entry } from '../table/catalog';
import { tagsText } from '../table/catalog';
import { type Column, GAP, GUTTER } from '../table/columns';
import type { Layout } from '../table/layout';
import { matchedLetters } from '../table/rank';
import { firstHostRow, type Group } from '../table/table';
import { statusSymbol } from './status';

const MATCHED = ACCENT + BOLD + UNDERLINE;
const KEYWORDS: Partial<Record<Column['id'], string>> = { hostname: 'HostName', user: 'User', port: 'Port' };

/** The row that Enter acts on. */
export function activeRow({ focus, table }: State): number {
  return focus === 'filter' && table.terms.length ? firstHostRow(table.rows) : table.cursor;
}

export function headingsLine({ table }: State, { columns }: Layout): Line {
  const cells = columns.flatMap(({ heading, sort, width }) => [
    ...fit([[heading, sort === table.sort ? BOLD : DIM]], width),
    spaces(GAP),
  ]);
  return [spaces(GUTTER), ...cells];
}

function highlighted(text: string, offsets: ReadonlySet<number>, style: Style): Line {
  const spans: [string, Style][] = [];
  for (let at = 0; at < text.length; at++) {
    // A combining mark stays with its letter.
    const own = /[\u0300-\u036f]/.test(text.charAt(at)) ? spans.at(-1)?.[1] : offsets.has(at) ? MATCHED : style;
    const last = spans.at(-1);
    if (last && last[1] === own) last[0] += text.charAt(at);
    else spans.push([text.charAt(at), own ?? style]);
  }
  return spans;
}

function cellOf({ table, now }: State, entry: Entry, { id }: Column): Line {
  const { host } = entry;
  if (id === 'login') {
    const last = table.history.get(host.name)?.last;
    return last ? [[ago(last, now), DIM]] : [];
  }
  if (id === 'hostname' && host.isUnreachable) return [['unreachable', WARN]];
  const text = id === 'tags' ? tagsText(host.tags) : host[id];
  const isQuiet = entry.isHidden || id === 'tags' || (id === 'port' && text === '22');
  const matched = id === 'port' ? new Set<number>() : matchedLetters(entry, id, text, table.terms);
  const doubt: Line = host.undecided.includes(KEYWORDS[id] ?? '') ? [['?', WARN + BOLD]] : [];
  return [...highlighted(text.slice(0, 400), matched, isQuiet ? DIM : PLAIN), ...doubt];
}

function hostLine(state: State, entry: Entry, columns: readonly Column[]): Line {
  const isMarked = state.table.marks.has(entry.host.name);
  return [
    isMarked ? ['✓', ACCENT + BOLD] : [entry.isPinned ? '◆' : ' ', DIM],
    statusSymbol(state, entry.host),
    [' '],
    ...columns.flatMap((column) => [...fit(cellOf(state, entry, column), column.width), spaces(GAP)]),
  ];
}

function groupLine({ title, members, isFolded }: Group): Line {
  return [
    [isFolded ? '+ ' : '- ', ACCENT],
    [title, ACCENT + BOLD],
    [` ${members.length}`, DIM],
  ];
}

export function rowLines(state: State, { columns, rowCount, tableWidth }: Layout): Line[] {
  const { rows, top, cursor, anchor } = state.table;
  const active = activeRow(state);
  return rows.slice(top, top + rowCount).map((row, at) => {
    // While the filter aims at the top row, a dim pointer shows where the cursor waits.
    const pointer: Span = top + at === active ? [' ▸'] : top + at === cursor && anchor ? [' ▸', DIM] : ['  '];
    const line = fit(
      [pointer, ...(row.kind === 'host' ? hostLine(state, row, columns) : groupLine(row))],
      tableWidth,
      '',
    );
    return top + at === active ? restyled(line, (style) => INVERSE + (style & (BOLD + UNDERLINE))) : line;
  });
}
