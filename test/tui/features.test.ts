import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FEATURES } from '../../src/tui/features';
import { buildKeymap } from '../../src/tui/initial';

test('every folder of features is in the list', async () => {
  const folders = readdirSync('src/tui/features').filter((name) => name !== 'index.ts');
  const declared = await Promise.all(folders.map((name) => import(`../../src/tui/features/${name}/index.ts`)));
  const unlisted = folders.filter((_, at) => !Object.values(declared[at]).some((each) => FEATURES.includes(each)));
  expect(unlisted).toEqual([]);
});

test('no two actions share a name or a default key', () => {
  const actions = FEATURES.flatMap((feature) => feature.actions ?? []);
  const repeated = (items) => items.filter((item, at) => items.indexOf(item) !== at);
  expect(repeated(actions.map(({ name }) => name))).toEqual([]);
  expect(repeated(actions.flatMap(({ keys }) => keys))).toEqual([]);
  expect(buildKeymap().mistakes).toEqual([]);
});
