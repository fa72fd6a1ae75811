// The one line editor, as a value.

import { printable } from '../../text/printable';
import { graphemes, widthOf } from '../../text/width';
import { after, DIM, fit, type Line } from '../line';
import type { Input } from '../terminal/input';

export interface Editor {
  readonly text: string;
  /** An offset in `text`, never inside a character. */
  readonly caret: number;
  /** What Ctrl+Y brings back. */
  readonly killed: string;
}

export function editorWith(text: string, killed = ''): Editor {
  return { text, caret: text.length, killed };
}

const before = ({ text, caret }: Editor): string => text.slice(0, caret);
const previous = (editor: Editor): number => editor.caret - (graphemes(before(editor)).at(-1)?.length ?? 0);
const next = ({ text, caret }: Editor): number => caret + (graphemes(text.slice(caret))[0]?.length ?? 0);
const wordStart = (editor: Editor): number => before(editor).replace(/[\w\xa0-\uffff]*[^\w\xa0-\uffff]*$/, '').length;
const wordEnd = ({ text, caret }: Editor): number =>
  text.length - text.slice(caret).replace(/^[^\w\xa0-\uffff]*[\w\xa0-\uffff]*/, '').length;

function replaced(editor: Editor, from: number, to: number, insert = ''): Editor {
  return { ...editor, text: editor.text.slice(0, from) + insert + editor.text.slice(to), caret: from + insert.length };
}

function kill(editor: Editor, from: number, to: number): Editor {
  return from === to ? editor : { ...replaced(editor, from, to), killed: editor.text.slice(from, to) };
}

function transpose(editor: Editor): Editor {
  const end = next(editor);
  const [first, second] = graphemes(editor.text.slice(0, end)).slice(-2);
  return first && second && editor.caret
    ? replaced(editor, end - first.length - second.length, end, second + first)
    : editor;
}

const moveTo = (place: (editor: Editor) => number) => (editor: Editor) => ({ ...editor, caret: place(editor) });

export const EDITING_KEYS: [keys: string[], label: string, edit: (editor: Editor) => Editor][] = [
  [['left', 'ctrl+b'], 'a character back', moveTo(previous)],
  [['right', 'ctrl+f'], 'a character forward; at the end, take the suggestion', moveTo(next)],
  [['alt+b', 'ctrl+left', 'alt+left'], 'a word back', moveTo(wordStart)],
  [['alt+f', 'ctrl+right', 'alt+right'], 'a word forward', moveTo(wordEnd)],
  [['home', 'ctrl+a'], 'to the start', moveTo(() => 0)],
  [['end', 'ctrl+e'], 'to the end', moveTo(({ text }) => text.length)],
  [['backspace'], 'delete backwards', (editor) => replaced(editor, previous(editor), editor.caret)],
  [['delete', 'ctrl+d'], 'delete forwards', (editor) => replaced(editor, editor.caret, next(editor))],
  [['ctrl+k'], 'cut to the end', (editor) => kill(editor, editor.caret, editor.text.length)],
  [['ctrl+u'], 'cut to the start', (editor) => kill(editor, 0, editor.caret)],
  [
    ['ctrl+w'],
    'cut back to a space',
    (editor) => kill(editor, before(editor).trimEnd().lastIndexOf(' ') + 1, editor.caret),
  ],
  [['alt+backspace'], 'cut a word backwards', (editor) => kill(editor, wordStart(editor), editor.caret)],
  [['alt+d'], 'cut a word forwards', (editor) => kill(editor, editor.caret, wordEnd(editor))],
  [['ctrl+y'], 'paste what was cut', (editor) => replaced(editor, editor.caret, editor.caret, editor.killed)],
  [['ctrl+t'], 'swap two characters', transpose],
];

export function typedText(key: string): string | undefined {
  return key === 'space' ? ' ' : [...key].length === 1 ? key : undefined;
}

/** Nothing where the input is not the editor's. `suggestion` is a whole text that the current one may become. */
export function edit(editor: Editor, input: Input, suggestion?: string): Editor | undefined {
  if (input.type === 'paste') {
    const oneLine = input.text.replace(/^[\r\n]+|[\r\n]+$/g, '').replace(/[\r\n\t]+/g, ' ');
    return replaced(editor, editor.caret, editor.caret, oneLine.replace(/[\x00-\x1f\x7f-\x9f]/g, ''));
  }
  if (input.type !== 'key') return undefined;
  const typed = typedText(input.key);
  if (typed) return replaced(editor, editor.caret, editor.caret, typed);
  const isAtEnd = editor.caret === editor.text.length;
  if (suggestion && isAtEnd && (input.key === 'right' || input.key === 'ctrl+f'))
    return editorWith(suggestion, editor.killed);
  return EDITING_KEYS.find(([keys]) => keys.includes(input.key))?.[2](editor);
}

/** The choices that go on from the text after its last `separator`, as whole texts. */
export function completions(text: string, choices: readonly string[], separator?: RegExp): string[] {
  const last = separator ? (text.split(separator).at(-1) ?? '') : text;
  const start = last.toLowerCase();
  const fitting = choices.filter((choice) => choice !== last && choice.toLowerCase().startsWith(start));
  return fitting.slice(0, 50).map((choice) => text.slice(0, text.length - last.length) + choice);
}

/** The part of the text around the caret, with `ghost` dimmed after it. */
export function viewEditor(editor: Editor, width: number, ghost = ''): { line: Line; caret: number } {
  const caret = widthOf(printable(before(editor)));
  const hidden = Math.max(0, caret - width + 2);
  const line: Line = [[editor.text], [ghost, DIM]];
  return { line: fit(hidden ? [['…', DIM], ...after(line, hidden + 1)] : line, width), caret: caret - hidden };
}
