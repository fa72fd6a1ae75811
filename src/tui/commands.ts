// What each of the keymap's commands does.

import * as browse from './features/browse/browse';
import { askToDelete, askWhereToMove, openTagForm, togglePin, unlessReadOnly } from './features/edit/change';
import { openAddForm, openCloneForm, openEditForm } from './features/edit/host-form';
import { cancelPing, openRunForm, ping } from './features/exec/exec';
import { pickTag, withFilter } from './features/filter/index';
import { showFindings } from './features/findings/list';
import { showHelp } from './features/help/help';
import { showPatterns } from './features/patterns/patterns';
import * as row from './features/row';
import { openForwardForm, showTunnels } from './features/tunnels/dialogs';
import type { Command } from './keymap';
import { type State, type Step, withTable } from './state';
import { editorWith } from './widgets/line-editor';

function back(state: State): Step {
  const { table } = state;
  if (state.pinging) return cancelPing(state);
  if (table.marks.size || table.filter.text) {
    return [withFilter(withTable(state, { ...table, marks: new Set() }), editorWith(''))];
  }
  return state.keymap.escQuits ? [state, { kind: 'quit' }] : [state];
}

export const COMMANDS: Record<Command, (state: State) => Step> = {
  up: (state) => browse.moveBy(state, -1),
  down: (state) => browse.moveBy(state, 1),
  page_up: (state) => browse.moveByPages(state, -1),
  page_down: (state) => browse.moveByPages(state, 1),
  first: (state) => browse.moveBy(state, -Infinity),
  last: (state) => browse.moveBy(state, Infinity),
  filter: (state) => [{ ...state, focus: 'filter' }],
  pick_tag: pickTag,
  next_sort: browse.nextSort,
  sort_by_name: (state) => browse.sortBy(state, 'name'),
  sort_by_recent: (state) => browse.sortBy(state, 'recent'),
  next_grouping: browse.nextGrouping,
  fold: browse.fold,
  fold_all: browse.foldAll,
  show_hidden: browse.showHidden,
  mark: browse.mark,
  mark_all: browse.markAll,
  connect: row.connect,
  details: row.showDetails,
  ping,
  run: row.onChosen(openRunForm),
  forward: row.onHost(openForwardForm),
  tunnels: showTunnels,
  copy_command: row.copyCommand,
  sftp: row.openSftp,
  tmux_windows: row.openWindows,
  add: unlessReadOnly((state) => openAddForm(state)),
  edit: unlessReadOnly(row.onHost((state, { name }) => openEditForm(state, name))),
  clone: unlessReadOnly(row.onHost((state, { name }) => openCloneForm(state, name))),
  move: unlessReadOnly(row.onChosen(askWhereToMove)),
  delete: unlessReadOnly(row.onChosen(askToDelete)),
  tag: unlessReadOnly(row.onChosen(openTagForm)),
  pin: unlessReadOnly(row.onChosen(togglePin)),
  defaults: showPatterns,
  undo: unlessReadOnly((state) => [state, { kind: 'undo' }]),
  redo: unlessReadOnly((state) => [state, { kind: 'redo' }]),
  open_editor: row.openEditor,
  findings: showFindings,
  help: showHelp,
  back,
  redraw: (state) => [state, { kind: 'redraw' }],
  suspend: (state) => [state, { kind: 'suspend' }],
  quit: (state) => [state, { kind: 'quit' }],
};
