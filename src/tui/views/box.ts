// A dialog in its frame over the dimmed screen, or as a screen of its own.

import { printable } from '../../text/printable';
import { headOf, widthOf } from '../../text/width';
import { ACCENT, after, BOLD, DIM, type Frame, fit, type Line, restyled } from '../line';
import type { Dialog, Hint, State } from '../state';
import { roomFor } from '../widgets/room';
import { hintLine } from './hints';

function dialogFooter({ notice, size }: State, hints: readonly Hint[]): Line {
  return notice ? [[` ${notice.text.split('\n')[0]}`, notice.style]] : hintLine(hints, size.width);
}

export function fullScreen(state: State, dialog: Dialog): Frame {
  const room = roomFor(dialog, state.size);
  const { lines, hints, caret } = dialog.view(state, room);
  return {
    lines: [...Array.from({ length: room.height }, (_, y) => lines[y] ?? []), dialogFooter(state, hints)],
    caret,
  };
}

export function withDialog(behind: readonly Line[], state: State, dialog: Dialog): Frame {
  const { width, height } = state.size;
  const room = roomFor(dialog, state.size);
  const inner = Math.max(1, room.width);
  const { lines, hints, caret, position } = dialog.view(state, room);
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
    lines: screen.with(-1, dialogFooter(state, hints)).map((line) => fit(line, width, '')),
    caret: caret && { x: left + 2 + caret.x, y: top + 1 + caret.y },
  };
}
