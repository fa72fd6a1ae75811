// A dialog in its frame, over the dimmed screen.
import { printable } from '../../text/printable';
import { headOf, widthOf } from '../../text/width';
import { ACCENT, after, BOLD, DIM, type Frame, fit, type Line, restyled } from '../line';
import type { State } from '../state';
import { type Dialog, roomFor, viewDialog } from '../widgets/room';
import { hintLine } from './hints';

export function withDialog(behind: readonly Line[], state: State, dialog: Dialog): Frame {
  const { width, height } = state.size;
  const inner = Math.max(1, roomFor(dialog, state.size).width);
  const { lines, hints, caret, position } = viewDialog(state, dialog);
  const title = headOf(printable(dialog.title), inner - 2);
  const place = position ? ` ${position} ` : '';
  const rule = (cells: number): string => '─'.repeat(Math.max(0, cells));
  const box: Line[] = [
    [
      ['╭─ ', ACCENT],
      [title, BOLD],
      [` ${rule(inner - 1 - widthOf(title))}╮`, ACCENT],
    ],
    ...lines.map((line): Line => [['│ ', ACCENT], ...fit(line, inner), [' │', ACCENT]]),
    [
      [`╰${rule(inner + 1 - place.length)}`, ACCENT],
      [place, DIM],
      ['─╯', ACCENT],
    ],
  ];
  const left = Math.max(0, (width - inner - 4) >> 1);
  // From a fixed top, so that the box does not jump when an error adds a line.
  const top = Math.max(0, Math.min(height < 30 ? 2 : 4, height - 1 - box.length));
  const screen = behind.map((line, y): Line => {
    const dimmed = restyled(line, () => DIM);
    const row = box[y - top];
    return row
      ? [
          ...fit(dimmed, left - 1, ''),
          ...(left ? [[' '] as const] : []),
          ...row,
          [' '],
          ...after(dimmed, left + inner + 5),
        ]
      : dimmed;
  });

  return {
    lines: screen
      .with(-1, state.notice ? [[` ${state.notice.text.split('\n')[0]}`, state.notice.style]] : hintLine(hints, width))
      .map((line) => fit(line, width, '')),
    caret: caret && { x: left + 2 + caret.x, y: top + 1 + caret.y },
  };
}
