import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Budget } from '../../src/store/budget';
import { homeWith } from '../support/home';

const SAMPLE = `{"version":1,"paid_off_at":{"192.0.2.1 22":1009000},"penalised_until":{"192.0.2.2 22":1015000},
"refusals":{"3f2a":{"at":999000,"cause":"Permission denied (publickey)"}}}`;

function budgetsWith(content = '') {
  const home = homeWith('');
  const clock = { now: 1_000_000 };
  mkdirSync(home.own(''), { recursive: true });
  if (content) writeFileSync(home.own('budget.json'), content);
  return { home, clock, open: () => new Budget(home.workspace().machine, () => clock.now) };
}

test('version 1 opens', () => {
  const budget = budgetsWith(SAMPLE).open();
  expect([budget.spent(['192.0.2.1 22']), budget.penalisedFor(['192.0.2.2 22'])]).toEqual([9, 15]);
  expect(budget.refusalOf('3f2a')?.at).toBe(999000);
});

test('two users of the file share one budget, which refunds and time restore', async () => {
  const { clock, open } = budgetsWith();
  const [one, other] = [open(), open()];
  expect([await one.reserve(['a'], 5), await other.reserve(['a'], 5), await one.reserve(['b', 'a'], 5)]).toEqual([
    0, 0, 3,
  ]);
  await other.refund(['a'], 1);
  clock.now += 2000;
  expect(await one.reserve(['a'], 5)).toBe(0);
});

test.each(['{"version":2}', '{broken'])('%s is left alone, and the budget holds for the run', async (content) => {
  const { home, open } = budgetsWith(content);
  const budget = open();
  expect([await budget.reserve(['a'], 10), await budget.reserve(['a'], 5)]).toEqual([0, 3]);
  expect(readFileSync(home.own('budget.json'), 'utf8')).toBe(content);
});

test('deferred changes count at once, and are added to what others have written', async () => {
  const { open } = budgetsWith();
  const [large, other] = [open(), open()];
  large.deferWrites(60_000);
  expect([await large.reserve(['a'], 10), await large.reserve(['a'], 5), open().spent(['a'])]).toEqual([0, 3, 0]);
  await other.charge(['a'], 1);
  large.save();
  expect([large.spent(['a']), open().spent(['a'])]).toEqual([11, 11]);
});
