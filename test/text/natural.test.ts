import { expect, test } from 'vitest';
import { naturalKey } from '../../src/text/natural';

test('names sort as people count, whatever their letter case and leading zeros', () => {
  const sorted = ['0', '7', '10', 'db', 'db0', 'DB2', 'db009', 'db10', 'db10.a2', 'db10.a11', 'dba'];
  expect(sorted.toReversed().sort((a, b) => (naturalKey(a) < naturalKey(b) ? -1 : 1))).toEqual(sorted);
  expect(naturalKey('a007b00')).toBe(naturalKey('A7B0'));
});
