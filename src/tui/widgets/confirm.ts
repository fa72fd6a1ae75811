import { BOLD, DIM, INVERSE, type Line, PLAIN, type Size, wrap } from '../line';
import type { Content, Dialog, State, Step } from '../state';
import { closing, withTopDialog } from '../steps';
import type { Input } from '../terminal/input';
import { isKey, keyByPlace } from './keys';

interface ConfirmSpec {
  readonly title: string;
  readonly lines: readonly Line[];
  /** Absent at first: No is the default. */
  readonly isYes?: boolean;
  /** Gets the state with the question closed. */
  onYes(state: State): Step;
}

export type Confirm = ConfirmSpec & Dialog;

export function confirmOf(spec: ConfirmSpec): Confirm {
  return {
    ...spec,
    width: 72,
    showsDialogBelow: true,
    update(state, input) {
      return updateConfirm(state, this, input);
    },
    view(_state, room) {
      return viewConfirm(this, room);
    },
  };
}

function updateConfirm(state: State, confirm: Confirm, input: Input): Step {
  const key = keyByPlace(input).toLowerCase();
  if (key === 'y' || (key === 'enter' && confirm.isYes)) return confirm.onYes(closing(state));
  if (key === 'n' || key === 'enter' || isKey(input, 'close')) return [closing(state)];
  const isSwitch = ['left', 'right', 'tab', 'shift+tab'].includes(key);
  return [isSwitch ? withTopDialog(state, { ...confirm, isYes: !confirm.isYes }) : state];
}

function viewConfirm({ lines, isYes }: Confirm, { width, height }: Size): Content {
  const wrapped = lines.flatMap((line) => wrap(line, width));
  const shown: Line[] =
    wrapped.length < height ? wrapped : [...wrapped.slice(0, Math.max(0, height - 2)), [['…', DIM]]];
  const button = (label: string, isChosen: boolean): Line => [
    [isChosen ? `[ ${label} ]` : `  ${label}  `, isChosen ? INVERSE + BOLD : PLAIN],
    ['  '],
  ];
  return {
    lines: [
      ...shown,
      ...(shown.length + 1 < height ? [[]] : []),
      [...button('No', !isYes), ...button('Yes', Boolean(isYes))],
    ],
    hints: [
      ['y', 'yes'],
      ['n', 'no'],
      ['←→', 'choose'],
      ['enter', 'confirm'],
    ],
  };
}
