// What can be done from a row without changing the config.
import type { Host } from '../../hosts/host';
import { sshCommandLine } from '../../ssh/command';
import { count } from '../../text/words';
import { keyFor } from '../keymap';
import { opening, type State, type Step } from '../state';
import { nameMeant } from '../table/rank';
import { chosenHosts, hostAt, withCursor } from '../table/table';
import { detailLines } from '../views/details';
import { activeRow } from '../views/rows';
import { fold } from './browse/browse';

/** A command that needs a host under the cursor. */
export function onHost(command: (state: State, host: Host) => Step): (state: State) => Step {
  return (state) => {
    const host = hostAt(state.table, state.table.cursor);
    return host ? command(state, host) : [state];
  };
}

/** A command for the marked hosts, else for the one under the cursor. */
export function onChosen(command: (state: State, hosts: Host[]) => Step): (state: State) => Step {
  return (state) => {
    const hosts = chosenHosts(state.table);
    return hosts.length ? command(state, hosts) : [state];
  };
}

export function connect(state: State): Step {
  const table = withCursor(state.table, activeRow(state));
  const row = table.rows[table.cursor];
  if (!row) return [state];
  const chosen: State = { ...state, table, focus: 'table' };
  return row.kind === 'group' ? fold(chosen) : [chosen, { kind: 'connect', name: nameMeant(row, table.terms) }];
}

export const showDetails = onHost((state, host) => [
  opening(state, {
    kind: 'pager',
    title: host.name,
    content: (width) => detailLines(state, host, width, true),
    exits: [[keyFor(state.keymap, 'open_editor'), 'open in $EDITOR', openEditor]],
  }),
]);

export const copyCommand = onChosen((state, hosts) => {
  const text = hosts.map(({ name }) => sshCommandLine(state.table.catalog.config, [], name)).join('\n');
  return [state, { kind: 'copy', text, what: hosts.length === 1 ? text : count(hosts.length, 'ssh command') }];
});

export const openSftp = onHost((state, { name }) => [state, { kind: 'sftp', name }]);

export function openEditor(state: State): Step {
  const header = hostAt(state.table, state.table.cursor)?.block.header;
  return [
    state,
    { kind: 'open-editor', file: header?.file.path ?? state.table.catalog.config.path, line: header?.line ?? 1 },
  ];
}

const MOST_WINDOWS_UNASKED = 8;

export const openWindows = onChosen((state, hosts) => {
  const open = (from: State): Step => [from, { kind: 'tmux-windows', names: hosts.map(({ name }) => name) }];
  if (hosts.length <= MOST_WINDOWS_UNASKED) return open(state);
  const title = `Open ${hosts.length} tmux windows?`;
  return [opening(state, { kind: 'confirm', title, lines: [[['Each logs in to one host.']]], onYes: open })];
});
