import { expect, test } from 'vitest';
import { listedOf, sortedInto } from '../../../src/hosts/files/listing';
import { textRows } from '../../../src/tui/features/files/viewer-rows';

test('entries that arrive in parts end in one order, folders first', async () => {
  const entry = (at: number) => listedOf({ name: `f${at}`, kind: 'file', size: 0, mode: 0, modified: 0 }, at < 10);
  const inOrder = Array.from({ length: 9000 }, (_, at) => entry(at));
  const shuffled = inOrder.map((_, at) => inOrder[(at * 7919) % 9000]);
  const order = { sort: 'name', isReversed: false } as const;
  expect(await sortedInto(await sortedInto([], shuffled.slice(0, 100), order), shuffled.slice(100), order)).toEqual(
    inOrder,
  );
  const reversed = await sortedInto([], shuffled, { ...order, isReversed: true });
  expect([0, 9, 10, 8999].map((at) => reversed[at].name)).toEqual(['f9', 'f0', 'f8999', 'f10']);
});

test('the viewer goes up by the rows that it came down by', () => {
  const bytes = Buffer.concat([Buffer.from('12345678\n\n日本語日本語\r\n\tab\n'), Buffer.of(0xff, 0xfe, 0xfd)]);
  const rows = textRows({ start: 0, bytes, size: bytes.length }, 8);
  const texts: string[] = [];
  for (let at = 0; at < bytes.length; at = rows.at(at).next) {
    texts.push(rows.at(at).line[0][0]);
    expect(rows.before(rows.at(at).next)).toBe(at);
  }
  expect(texts).toEqual(['12345678', '', '日本語日', '本語', ' '.repeat(8), 'ab', '\\xff\\xfe', '\\xfd']);
});
