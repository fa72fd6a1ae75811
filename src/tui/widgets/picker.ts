import { ACCENT, clamp, DIM, fit, INVERSE, type Line, restyled, type Size, scrolledTo, wrap } from '../line';
import type { Content, Dialog, Hint, State, Step } from '../state';
import { closing, withTopDialog } from '../steps';
import type { Input } from '../terminal/input';
import { isKey, keyOf, rowsMoved } from './keys';
import { type Editor, edit, editorWith, viewEditor } from './line-editor';

export interface Item {
  readonly line: Line;
  /** Shown under the list while the cursor is on the item. */
  readonly detail?: readonly Line[];
  /** Gets the state with the picker still open. */
  pick(state: State): Step;
  /** In place of the picker's own. */
  readonly pickLabel?: string;
  /** More that can be done with it. These too get the picker still open. */
  readonly keys?: readonly (readonly [key: string, label: string, then: (state: State) => Step])[];
}

interface PickerSpec {
  readonly title: string;
  /** From the state, so that an open list keeps up with it. */
  items(state: State): readonly Item[];
  readonly pickLabel: string;
  readonly whenEmpty: string;
  readonly filter?: Editor;
  readonly cursor?: number;
  /** What closing it sets off. */
  onClose?(state: State): Step;
}

export type Picker = PickerSpec & Dialog;

export function pickerOf(spec: PickerSpec): Picker {
  return {
    ...spec,
    width: 110,
    update(state, input, room) {
      return updatePicker(state, this, input, room);
    },
    view(state, room) {
      return viewPicker(state, this, room);
    },
  };
}

function matching(state: State, { items, filter }: Picker): readonly Item[] {
  const words = filter?.text.toLowerCase().match(/\S+/g);
  if (!words) return items(state);
  return items(state).filter(({ line }) => {
    const text = line.map(([piece]) => piece.toLowerCase()).join('');
    return words.every((word) => text.includes(word));
  });
}

function updatePicker(state: State, picker: Picker, input: Input, { height }: Size): Step {
  if (isKey(input, 'close')) return picker.onClose?.(closing(state)) ?? [closing(state)];
  const items = matching(state, picker);
  const cursor = clamp(picker.cursor ?? 0, 0, items.length - 1);
  if (isKey(input, 'enter')) return items[cursor]?.pick(state) ?? [state];
  const action = items[cursor]?.keys?.find(([key]) => key === keyOf(input));
  if (action) return action[2](state);
  const rows = rowsMoved(input, height);
  if (rows) return [withTopDialog(state, { ...picker, cursor: clamp(cursor + rows, 0, items.length - 1) })];
  const filter = edit(picker.filter ?? editorWith(''), input);
  return [filter ? withTopDialog(state, { ...picker, filter, cursor: 0 }) : state];
}

function viewPicker(state: State, picker: Picker, { width, height }: Size): Content {
  const items = matching(state, picker);
  const cursor = clamp(picker.cursor ?? 0, 0, items.length - 1);
  // The detail's room is fixed, so that the list does not jump as the cursor moves.
  const detailRoom = items[cursor]?.detail ? clamp(height - 1 - items.length, height >> 1, 12) : 0;
  const detail = (items[cursor]?.detail ?? []).slice(0, detailRoom).flatMap((line) => wrap(line, width));
  const below: Line[] = [[['─'.repeat(width), DIM]], ...detail, ...Array<Line>(detailRoom).fill([])].slice(
    0,
    detailRoom,
  ) as Line[];
  const room = Math.max(1, height - 1 - detailRoom);
  const top = scrolledTo(cursor, cursor - (room >> 1), room, items.length);
  const rows = items.slice(top, top + room).map(({ line }, at): Line => {
    if (top + at !== cursor) return [['  '], ...line];
    return restyled(fit([['▸ '], ...line], width), () => INVERSE);
  });
  const filter = picker.filter ?? editorWith('');
  const item = items[cursor];
  const itemHints: Hint[] = item
    ? [
        ['enter', item.pickLabel ?? picker.pickLabel],
        ...(item.keys ?? []).map(([key, label]): Hint => [key, label]),
        ['↑↓', 'move'],
      ]
    : [];
  const typed = viewEditor(filter, width - 2, filter.text ? '' : 'type to narrow');
  return {
    lines: [
      [['/ ', ACCENT], ...typed.line],
      ...(rows.length ? rows : wrap([[filter.text ? 'Nothing matches.' : picker.whenEmpty, DIM]], width)),
      ...below,
    ],
    caret: { x: typed.caret + 2, y: 0 },
    position: items.length > room ? `${cursor + 1}/${items.length}` : undefined,
    hints: [...itemHints, ['esc', 'close']],
  };
}
