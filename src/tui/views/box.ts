// A dialog in its frame on a cleared screen, or as a screen of its own.

import { ACCENT, BOLD, DIM, type Frame, fit, type Line, lineWidth, restyled, type Size, spaces } from '../line';
import type { Content, Dialog, State } from '../state';
import { roomFor } from '../widgets/room';
import { hintLine } from './hints';
import { noticeLines } from './notice';

const dimmed = (line: Line): Line => restyled(line, () => DIM);

/** What the notice leaves of the screen. */
const sizeLeft = (state: State): Size => ({ ...state.size, height: state.size.height - noticeLines(state).length });

/** `body` from the top, and the notice and the hints at the bottom. */
function screenOf(state: State, body: readonly Line[], { hints }: Content): Line[] {
  const { width, height } = sizeLeft(state);
  return [
    ...Array.from({ length: height - 1 }, (_, y) => body[y] ?? []),
    ...noticeLines(state),
    hintLine(hints, width),
  ];
}

export function fullScreen(state: State, dialog: Dialog): Frame {
  const content = dialog.view(state, roomFor(dialog, sizeLeft(state)));
  return { lines: screenOf(state, content.lines, content), caret: content.caret };
}

function boxOf(state: State, dialog: Dialog): { lines: Line[]; left: number; content: Content } {
  const room = roomFor(dialog, sizeLeft(state));
  const inner = Math.max(1, room.width);
  const content = dialog.view(state, room);
  const title: Line = [[dialog.title, BOLD]];
  const titleWidth = Math.min(lineWidth(title), inner - 2);
  const place = content.position ? ` ${content.position} ` : '';
  const rule = (cells: number): string => '─'.repeat(Math.max(0, cells));
  const lines: Line[] = [
    [['╭─ ', ACCENT], ...fit(title, titleWidth), [` ${rule(inner - 1 - titleWidth)}╮`, ACCENT]],
    ...content.lines.map((line): Line => [['│ ', ACCENT], ...fit(line, inner), [' │', ACCENT]]),
    [
      [`╰${rule(inner + 1 - place.length)}`, ACCENT],
      [place, DIM],
      ['─╯', ACCENT],
    ],
  ];
  const left = Math.max(0, (state.size.width - inner - 4) >> 1);
  return { lines: lines.map((line) => [spaces(left), ...line]), left, content };
}

/** Of the screen behind only the `header` stays. The dialog that it asks `about` is above it, where both fit whole. */
export function withDialog(header: Line, state: State, dialog: Dialog, about?: Dialog): Frame {
  const { height } = sizeLeft(state);
  const { lines, left, content } = boxOf(state, dialog);
  const context = about ? boxOf(state, about).lines.map(dimmed) : [];
  const above = context.length + lines.length < height ? context : [];
  // From a fixed top, so that the box does not jump when an error adds a line.
  const top = Math.max(0, Math.min(height < 30 ? 2 : 4, height - 1 - above.length - lines.length));
  const margin = Array.from({ length: top }, (_, y) => (y ? [] : dimmed(header)));
  const { caret } = content;
  return {
    lines: screenOf(state, [...margin, ...above, ...lines], content),
    caret: caret && { x: left + 2 + caret.x, y: top + above.length + 1 + caret.y },
  };
}
