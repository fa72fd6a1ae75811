// (state, action) → the next state and its effects. Nothing here touches the world.

import { COMMANDS } from './commands';
import type { Action } from './effect';
import { moveBy } from './features/browse/browse';
import { afterChange, showPreview } from './features/edit/change';
import { cancelPing, withoutStalePings, withPingResults, withRunResults } from './features/exec/exec';
import { filterSuggestion, withFilter } from './features/filter/index';
import { click, wheel } from './features/mouse/index';
import { connect } from './features/row';
import { afterTunnelStart, cancellingIfClosed, withLoginText } from './features/tunnels/dialogs';
import { scrolledTo } from './line';
import { refusing, type State, type Step, saying, withTable, withTopDialog } from './state';
import { relisted, withCursor } from './table/table';
import type { Input } from './terminal/input';
import { layoutOf } from './views/layout';
import { activeRow } from './views/rows';
import { withError } from './widgets/form';
import { keyOf, rowsMoved } from './widgets/keys';
import { EDITING_KEYS, edit, editorWith, typedText } from './widgets/line-editor';
import { updateDialog } from './widgets/room';

function inFilter(state: State, input: Input): Step | undefined {
  const key = keyOf(input);
  const { table } = state;
  if (key === 'enter') return connect(state);
  if (key === 'esc') return [withFilter({ ...state, focus: 'table' }, editorWith('', table.filter.killed))];
  if (key === 'tab' || key === 'shift+tab')
    return [{ ...state, focus: 'table', table: withCursor(table, table.cursor) }];
  const rows = rowsMoved(input, layoutOf(state).rowCount) ?? { 'ctrl+p': -1, 'ctrl+n': 1 }[key];
  if (rows) return moveBy(state, rows);
  const filter = edit(table.filter, input, filterSuggestion(state));
  return filter && [withFilter(state, filter)];
}

/** Esc and then a letter, sent in one breath, look like Alt with that letter. */
function isEscThenKey({ keymap, dialogs, focus }: State, key: string): boolean {
  const isTyping = dialogs.length > 0 || focus !== 'table';
  return (
    key.startsWith('alt+') &&
    !keymap.commandOf.has(key) &&
    !(isTyping && EDITING_KEYS.some(([keys]) => keys.includes(key)))
  );
}

function onInput(state: State, input: Input): Step {
  const key = keyOf(input);
  const command = state.keymap.commandOf.get(key);
  const dialog = state.dialogs.at(-1);
  if (isEscThenKey(state, key)) {
    const [escaped, ...effects] = onInput(state, { type: 'key', key: 'esc' });
    const [next, ...more] = onInput(escaped, { type: 'key', key: key.slice(4) });
    return [next, ...effects.filter(({ kind }) => kind !== 'quit'), ...more];
  }
  const isEverywhere = (command === 'suspend' || command === 'redraw') && !typedText(key);
  if (dialog && !isEverywhere) return cancellingIfClosed(state, key, updateDialog(state, dialog, input));
  if (state.pinging && key === 'ctrl+c') return cancelPing(state);
  if (input.type === 'click') return click(state, input);
  if (input.type === 'wheel') return wheel(state, input.rows);
  // Pasted text is never run as keys.
  if (input.type === 'paste') return inFilter({ ...state, focus: 'filter' }, input) ?? [state];
  const typed = state.focus === 'table' || dialog ? undefined : inFilter(state, input);
  const isHeard = state.focus === 'table' || isEverywhere || command === 'quit';
  return typed ?? (command && isHeard ? COMMANDS[command](state) : [state]);
}

function onAction(state: State, action: Action): Step {
  switch (action.type) {
    case 'key':
    case 'paste':
    case 'click':
    case 'wheel':
      return onInput({ ...state, notice: undefined }, action);
    case 'resized':
      return [{ ...state, size: action.size }];
    case 'loaded':
      return [withTable(withoutStalePings(state, action.catalog), relisted(state.table, { catalog: action.catalog }))];
    case 'checked':
      return [{ ...state, findings: action.findings }];
    case 'history':
      return [withTable(state, relisted(state.table, { history: action.history }))];
    case 'changed':
      return afterChange(state, action.outcome, action.isUndoable);
    case 'previewed':
      return showPreview(state, action.preview);
    case 'pinged':
      return [withPingResults(state, action.results, action.isLast)];
    case 'ran':
      return [withRunResults(state, action.results)];
    case 'tunnels':
      return [{ ...state, tunnels: action.tunnels }];
    case 'login-printed':
      return [withLoginText(state, action.name, action.lines)];
    case 'tunnel-started':
      return [afterTunnelStart(state, action.text)];
    case 'newer-release':
      return [{ ...state, newerVersion: action.version }];
    case 'notice':
      return [saying(state, action.text, action.style)];
    case 'failed': {
      const form = state.dialogs.at(-1);
      if (form?.kind !== 'form') return refusing(state, action.message);
      return [withTopDialog({ ...state, notice: undefined }, withError(form, action.message, action.field))];
    }
  }
}

export function update(state: State, action: Action, now = state.now): Step {
  const [next, ...effects] = onAction({ ...state, now }, action);
  if (next.isFormOnly && !next.dialogs.length && !effects.length) return [next, { kind: 'quit' }];
  const { table } = next;
  const top = scrolledTo(activeRow(next), table.top, layoutOf(next).rowCount, table.rows.length);
  return [top === table.top ? next : withTable(next, { ...table, top }), ...effects];
}
