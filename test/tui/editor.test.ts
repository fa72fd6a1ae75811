import { expect, test } from 'vitest';
import { InputParser } from '../../src/tui/terminal/input';
import { edit, editorWith, viewEditor } from '../../src/tui/widgets/line-editor';

/** The text after the terminal has sent these bytes, with | at the caret. */
function typed(bytes) {
  const parser = new InputParser();
  const { text, caret } = [...bytes]
    .flatMap((char) => parser.feed(char))
    .reduce((editor, input) => edit(editor, input) ?? editor, editorWith(''));
  return `${text.slice(0, caret)}|${text.slice(caret)}`;
}

test.each([
  ['arrows', 'abc\x1b[D\x1bOD\x1b[CX', 'abX|c'],
  ['Home and End', 'b\x1b[Ha\x1b[4~c', 'abc|'],
  ['Ctrl+A, F, E, B', 'ac\x01\x06b\x05\x02', 'ab|c'],
  ['Ctrl+K and Y', 'one two\x1bb\x0b\x01\x19', 'two|one '],
  ['Ctrl+U', 'one two\x1bb\x15', '|two'],
  ['Ctrl+W', 'one a.b \x17', 'one |'],
  ['Ctrl+T', 'acb\x14', 'abc|'],
  ['Alt+F and D', 'one.two three\x01\x1bf\x1bd', 'one| three'],
  ['Delete and Backspace', 'abc\x02\x02\x1b[3~\x7f', '|c'],
  ['whole characters', '日e\u0301👩‍💻\x7f\x02', '日|e\u0301'],
  ['a paste', 'a\x1b[200~b\r\nc\x1b[A\n\x1b[201~d', 'ab c[Ad|'],
  ['a sequence that means nothing', 'a\x1b[?1;2cb', 'ab|'],
])('%s', (_, bytes, expected) => {
  expect(typed(bytes)).toBe(expected);
});

test('a long text scrolls to keep the caret in view, counting wide characters as two', () => {
  expect(viewEditor(editorWith('日本語'), 20).caret).toBe(6);
  const { line, caret } = viewEditor(editorWith('日本語日本語end'), 8);
  expect([line.map(([text]) => text).join(''), caret]).toEqual(['…語end  ', 6]);
});
