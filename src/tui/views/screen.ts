// state → the lines on the screen.
import { shortPath } from '../../config/model';
import { count } from '../../text/words';
import { filterSuggestion } from '../features/filter/index';
import { type Command, keyFor } from '../keymap';
import { ACCENT, BAD, BOLD, DIM, type Frame, fit, type Line, type Span, spread, WARN, wrap } from '../line';
import type { State } from '../state';
import { sortLabel } from '../table/sort';
import { hostAt } from '../table/table';
import { viewEditor } from '../widgets/line-editor';
import type { Hint } from '../widgets/room';
import { withDialog } from './box';
import { detailLines } from './details';
import { hintLine } from './hints';
import { FILTER_ROW, type Layout, layoutOf } from './layout';
import { activeRow, headingsLine, rowLines } from './rows';

function header(state: State): Line {
  const { table, findings, keymap, readOnly, size, pinging, tunnels, newerVersion } = state;
  const { entries, hiddenCount } = table.catalog;
  const total = entries.length - (table.showsHidden ? 0 : hiddenCount);
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const problems = errors ? count(errors, 'error') : count(findings.length, 'warning');
  const parts: (Span | false)[] = [
    [table.terms.length ? `${table.listed.length} of ${count(total, 'host')}` : count(total, 'host')],
    table.marks.size > 0 && [`${table.marks.size} marked`, ACCENT + BOLD],
    pinging !== undefined && [`pinging ${pinging.done}/${pinging.names.length}`, ACCENT],
    findings.length > 0 && [
      `${errors && errors < findings.length ? count(findings.length, 'problem') : problems} (${keyFor(keymap, 'findings')})`,
      errors ? BAD : WARN,
    ],
    tunnels.length > 0 && [`${count(tunnels.length, 'tunnel')} (${keyFor(keymap, 'tunnels')})`],
    readOnly && ['read-only', WARN],
    newerVersion !== undefined && [`${newerVersion} is out: sshm update`, ACCENT],
    hiddenCount > 0 && [table.showsHidden ? 'with hidden' : `${hiddenCount} hidden`, DIM],
  ];
  const left = parts.filter((part) => part !== false).flatMap((part, at): Span[] => [[at ? ' · ' : '  ', DIM], part]);
  const order = `${table.grouping === 'none' ? '' : `grouped by ${table.grouping} · `}${sortLabel(table.sort)} `;
  const title: Line = size.width < 50 && table.marks.size ? [] : [[' sshm', ACCENT + BOLD]];
  return spread([...title, ...left], [[order, DIM]], size.width);
}

function filterLine(state: State): { line: Line; caret: number } {
  const { filter } = state.table;
  const isTyping = state.focus !== 'table';
  const prompt = isTyping ? 'words, tag:x, user:x, file:x, !not' : 'filter';
  const ghost = filter.text ? (isTyping && filterSuggestion(state)?.slice(filter.text.length)) || '' : prompt;
  const { line, caret } = viewEditor(filter, state.size.width - 3, ghost);
  return { line: [[' / ', isTyping || filter.text ? ACCENT + BOLD : DIM], ...line], caret: caret + 3 };
}

function footer(state: State): Line {
  const { keymap, table, size } = state;
  const hint = (command: Command, label: string = command): Hint => [keyFor(keymap, command), label];
  if (state.focus !== 'table') {
    const completion: Hint[] = filterSuggestion(state) ? [['→', 'complete']] : [];
    return hintLine(
      [['enter', 'connect'], ...completion, ['↑↓', 'move'], ['tab', 'to the table'], ['esc', 'clear']],
      size.width,
    );
  }
  const changes = (...commands: Command[]): Hint[] => (state.readOnly ? [] : commands.map((command) => hint(command)));
  let hints = [
    hint('connect'),
    hint('filter'),
    ...changes('add', 'edit', 'delete'),
    hint('ping'),
    hint('details'),
    hint('forward'),
    hint('mark'),
  ];
  if (table.rows[table.cursor]?.kind === 'group')
    hints = [hint('connect', 'fold'), hint('mark'), hint('next_grouping', 'grouping'), hint('filter')];
  if (!table.rows.length) hints = table.filter.text ? [hint('back', 'clear'), hint('filter')] : changes('add');
  if (table.marks.size) hints = [hint('ping'), hint('run'), ...changes('tag', 'move', 'delete'), hint('back', 'clear')];
  if (state.pinging) hints = [hint('back', 'cancel ping'), hint('connect'), hint('filter')];
  return hintLine([...hints, hint('help'), hint('quit')], size.width, 2);
}

function emptyLines({ table, keymap, readOnly }: State, { tableWidth, rowCount }: Layout): Line[] {
  const { config, entries } = table.catalog;
  const press = (command: Command, rest: string): Line => [
    ['  Press '],
    [keyFor(keymap, command), ACCENT + BOLD],
    [` ${rest}`],
  ];
  let lines: Line[] = [[['  No host matches.']]];
  if (!entries.length) {
    lines = [[[`  No hosts in ${shortPath(config.path, config.machine.home)} yet.`, BOLD]]];
    if (!readOnly)
      lines.push([], press('add', 'to add your first host.'), [
        ['  "sshm import" takes a CSV file or an Ansible inventory.', DIM],
      ]);
  } else if (!table.terms.length) lines = [[['  Every host is hidden.']], press('show_hidden', 'to show them.')];
  return [...(rowCount > 6 ? [[]] : []), ...lines].flatMap((line) => wrap(line, tableWidth - 1));
}

function paneLines(state: State, width: number): Line[] {
  const host = hostAt(state.table, activeRow(state));
  if (!host) return [];
  const lines: Line[] = [[[host.name, BOLD]], ...detailLines(state, host, width, false).slice(0, state.size.height)];
  return lines.flatMap((line) => wrap(line, width));
}

function tableScreen(state: State): Frame {
  const layout = layoutOf(state);
  const { tableWidth, paneWidth, rowCount, notice } = layout;
  const hasHosts = state.table.catalog.entries.length > 0;
  const left = [
    hasHosts ? headingsLine(state, layout) : [],
    ...(state.table.rows.length ? rowLines(state, layout) : emptyLines(state, layout)),
  ];
  const pane = paneWidth && hasHosts ? paneLines(state, paneWidth - 3) : undefined;
  const body = Array.from({ length: rowCount + 1 }, (_, y): Line => {
    const row = fit(left[y] ?? [], tableWidth, '');
    return pane ? [...row, ['│ ', DIM], ...(pane[y] ?? [])] : row;
  });
  const filter = filterLine(state);
  const lines = [
    header(state),
    hasHosts || state.focus !== 'table' ? filter.line : [],
    ...body,
    ...notice,
    footer(state),
  ];
  return { lines, caret: state.focus === 'table' ? undefined : { x: filter.caret, y: FILTER_ROW } };
}

export function view(state: State): Frame {
  const { lines, caret } = tableScreen(state);
  const dialog = state.dialogs.at(-1);
  if (!dialog) return { lines: lines.map((line) => fit(line, state.size.width)), caret };
  // A question about a form is asked over that form.
  const under = dialog.kind === 'confirm' ? state.dialogs.at(-2) : undefined;
  return withDialog(under ? withDialog(lines, state, under).lines : lines, state, dialog);
}
