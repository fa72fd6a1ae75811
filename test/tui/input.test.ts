import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { buildKeymap } from '../../src/tui/initial';
import { InputParser } from '../../src/tui/terminal/input';
import { homeWith } from '../support/home';
import { open } from '../support/terminal';

/** A number is a pause in milliseconds. */
function keysFrom(...parts) {
  const parser = new InputParser();
  const pause = (ms) => {
    const { patienceMs } = parser;
    return patienceMs && patienceMs <= ms ? [...parser.flush(), ...pause(ms - patienceMs)] : [];
  };
  return [...parts, 5000]
    .flatMap((part) => (typeof part === 'number' ? pause(part) : [...part].flatMap((char) => parser.feed(char))))
    .map((input) => input.key ?? input.text ?? input.type);
}

test.each([
  ['\x1b[B', 'down'],
  ['\x1bOA', 'up'],
  ['\x1b[6~', 'pgdown'],
  ['\x1b[1;5C', 'ctrl+right'],
  ['\x1b[<65;3;4M', 'wheel'],
  ['\x1b[200~dy\x1b[201~', 'dy'],
])('%j is one input when its bytes come 30 or 100 ms apart', (bytes, key) => {
  for (const gap of [30, 100]) expect(keysFrom(...[...bytes].flatMap((char) => [char, gap]))).toEqual([key]);
});

test.each([
  ['a late tail is dropped', ['\x1b', 400, '[Dj'], ['esc', 'j']],
  ['so is a late F1', ['\x1b', 400, 'OP'], ['esc']],
  ['a late paste stays a paste', ['\x1b', 400, '[200~dy\x1b[201~'], ['esc', 'dy']],
  ['a sequence that has begun is waited for', ['\x1b[', 600, 'D'], ['left']],
  ['text after Esc is kept', ['\x1b', 400, 'Ok'], ['esc', 'O', 'k']],
  ['a bracket after Esc is kept', ['\x1b', 400, '['], ['esc', '[']],
  ['Ctrl+C ends a broken sequence', ['\x1b[1\x03'], ['ctrl+c']],
])('%s', (_, parts, keys) => {
  expect(keysFrom(...parts)).toEqual(keys);
});

test('letters work by their place, after what the user has bound', () => {
  const { actionOf, keysOf } = buildKeymap({ ping: 'ф', edit: 'b' });
  const commands = [...'оПіξΣחфиу'].map((letter) => actionOf.get(letter));
  expect(commands).toEqual(['down', 'last', 'next_sort', 'down', 'sftp', 'down', 'ping', 'edit', undefined]);
  expect(keysOf.get('down')).toEqual(['down', 'j']);
});

test('the table takes a slow arrow key and Cyrillic keys, and the filter takes Cyrillic text', async () => {
  const ui = await open(homeWith('Host a\nHost b\n# Tags: дом\nHost c\n'));
  for (const byte of '\x1b[B') {
    ui.type(byte);
    await delay(30);
  }
  await ui.isOn('b');
  await ui.type('л').isOn('a');
  await ui.type('в').sees('[ No ]');
  await ui.type('н').lists('b', 'c');
  await ui.type('/дом').lists('c');
  await ui.type('\tй').sees('ended 0');
});
