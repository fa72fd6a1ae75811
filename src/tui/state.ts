import type { Problem } from '../config/model';
import type { ExecResult } from '../ssh/exec/exec';
import type { Verdict } from '../ssh/ping/verdict';
import type { TunnelRecord } from '../store/tunnels';
import type { Effect } from './effect';
import type { Keymap } from './keymap';
import { BAD, PLAIN, type Size, type Style } from './line';
import type { Table } from './table/table';
import type { Dialog } from './widgets/room';

export interface State {
  readonly size: Size;
  readonly now: number;
  readonly keymap: Keymap;
  readonly readOnly: boolean;
  readonly table: Table;
  /** In the filter, Enter takes the top row until an arrow key picks another. */
  readonly focus: 'table' | 'filter' | 'filter-picked';
  /** The last is on top and takes all input. */
  readonly dialogs: readonly Dialog[];
  /** Shown until the next key. */
  readonly notice: { readonly text: string; readonly style: Style } | undefined;
  readonly findings: readonly Problem[];
  readonly pings: ReadonlyMap<string, Verdict | 'waiting'>;
  readonly pinging: { readonly names: readonly string[]; readonly done: number } | undefined;
  /** The last command that was run on hosts. */
  readonly running:
    | { readonly command: string; readonly names: readonly string[]; readonly results: ReadonlyMap<string, ExecResult> }
    | undefined;
  readonly tunnels: readonly TunnelRecord[];
  /** The version of a newer release. */
  readonly newerVersion: string | undefined;
  readonly lastClick: { readonly row: number; readonly at: number } | undefined;
  /** Opened for one form, from the command line: it ends when that form closes. */
  readonly isFormOnly: boolean;
}

/** What every update gives: the new state, and what should happen outside. */
export type Step = readonly [state: State, ...effects: Effect[]];

export function withTable(state: State, table: Table): State {
  return { ...state, table };
}

export function saying(state: State, text: string, style = PLAIN): State {
  return { ...state, notice: { text, style } };
}

export function refusing(state: State, text: string): Step {
  return [saying(state, text, BAD)];
}

export function opening(state: State, dialog: Dialog): State {
  return { ...state, dialogs: [...state.dialogs, dialog] };
}

export function closing(state: State, count = 1): State {
  return { ...state, dialogs: state.dialogs.slice(0, -count) };
}

export function withTopDialog(state: State, dialog: Dialog): State {
  return opening(closing(state), dialog);
}
