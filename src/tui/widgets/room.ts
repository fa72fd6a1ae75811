// Four kinds of dialog serve every feature. Each is data plus the pure functions that say what its answer leads to.
import type { Line, Point, Size } from '../line';
import type { State, Step } from '../state';
import type { Input } from '../terminal/input';
import { type Confirm, updateConfirm, viewConfirm } from './confirm';
import { type Form, updateForm } from './form';
import { viewForm } from './form-view';
import { type Pager, updatePager, viewPager } from './pager';
import { type Picker, updatePicker, viewPicker } from './picker';

export type Dialog = Confirm | Form | Pager | Picker;

export type Hint = readonly [key: string, label: string];

/** A dialog's inside, no larger than the room that it was given. */
export interface Content {
  readonly lines: readonly Line[];
  readonly hints: readonly Hint[];
  readonly caret?: Point | undefined;
  /** Such as `3/40`, shown in the frame when not all is in view. */
  readonly position?: string | undefined;
}

const WIDEST = { confirm: 72, form: 84, picker: 110, pager: 120 };

/** The room inside the frame. */
export function roomFor(dialog: Dialog, { width, height }: Size): Size {
  return {
    width: Math.min(WIDEST[dialog.kind], width - (width < 100 ? 4 : 8)),
    height: Math.max(1, height - (height < 30 ? 3 : 5)),
  };
}

export function updateDialog(state: State, dialog: Dialog, input: Input): Step {
  switch (dialog.kind) {
    case 'confirm':
      return updateConfirm(state, dialog, input);
    case 'form':
      return updateForm(state, dialog, input);
    case 'pager':
      return updatePager(state, dialog, input, roomFor(dialog, state.size));
    case 'picker':
      return updatePicker(state, dialog, input, roomFor(dialog, state.size));
  }
}

export function viewDialog(state: State, dialog: Dialog): Content {
  const room = roomFor(dialog, state.size);
  switch (dialog.kind) {
    case 'confirm':
      return viewConfirm(dialog, room);
    case 'form':
      return viewForm(dialog, room);
    case 'pager':
      return viewPager(dialog, room);
    case 'picker':
      return viewPicker(state, dialog, room);
  }
}
