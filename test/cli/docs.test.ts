import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { GENERATED_FROM_HERE, generatedDocs } from '../../scripts/manual';
import { ROOT } from '../support/home';

const read = (file) => readFileSync(path.join(ROOT, file), 'utf8');

test.each(Object.entries(await generatedDocs()))('%s is what npm run docs writes', (file, text) => {
  expect(read(file).split(GENERATED_FROM_HERE)[1]).toBe(text);
});

test('every link in the docs leads somewhere, and the README names every page', () => {
  const pages = readdirSync(path.join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`);
  const links = (page) =>
    [...read(page).matchAll(/\]\(([^)#]+)/g)].map(([, target]) => path.join(path.dirname(page), target));
  expect(['README.md', ...pages].flatMap(links).filter((target) => !existsSync(path.join(ROOT, target)))).toEqual([]);
  expect(links('README.md')).toEqual(expect.arrayContaining(pages));
});
