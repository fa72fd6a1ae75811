import type { Line } from '../line';
import type { Dialog, State, Step } from '../state';
import type { Editor } from './line-editor';

export interface ChecklistRow {
  /** One for each heading. The first names the row. */
  readonly cells: readonly string[];
  /** Why it cannot be ticked. */
  readonly obstacle?: string | undefined;
  /** A few words to read before ticking it. */
  readonly warning?: string | undefined;
}

export interface ChecklistSpec {
  readonly title: string;
  readonly headings: readonly string[];
  readonly rows: readonly ChecklistRow[];
  /** Under the rows. */
  readonly notes: readonly Line[];
  readonly startsTicked: boolean;
  readonly submitLabel: string;
  /** The rows that a filter leaves, by their places in `rows`. */
  search(text: string): readonly number[];
  details(place: number): readonly Line[];
  /** Gets the state with the screen still open. */
  submit(state: State, ticked: readonly number[]): Step;
}

export interface Checklist extends ChecklistSpec, Dialog {
  /** 1 at the place of each ticked row. */
  readonly ticks: Uint8Array;
  readonly tickCount: number;
  /** The user has ticked or unticked something, so leaving asks first. */
  readonly isChanged: boolean;
  /** Ticked rows that the filter leaves out. */
  readonly unlistedTickCount: number;
  readonly listed: readonly number[];
  readonly filter: Editor;
  readonly isTyping: boolean;
  readonly cursor: number;
  readonly top: number;
}
