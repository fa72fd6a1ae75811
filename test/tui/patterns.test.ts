import { expect, test } from 'vitest';
import { buildKeymap } from '../../src/tui/initial';
import { homeWith } from '../support/home';
import { open } from '../support/terminal';

const HOSTS = 'Host a.lab\n  User own\n\nHost b.lab\n\nHost c\n\n';
const LAB = `${HOSTS}Host *.lab\n  User ops\n`;

test('an edit shows who changes and who keeps a value, and only then is saved', async () => {
  const ui = await open(homeWith(LAB));
  await ui.type('D').sees(/Host \*.lab.*matches 2 hosts: a.lab, b.lab.*User ops/s);
  await (await ui.press('Enter').fill('User', 'admin')).press('C-s').sees(/The change.*b\.lab.*\+ {2}User admin/s);
  expect(ui.screen()).toMatch(/keep.*a\.lab|a\.lab.*keep/);
  expect(ui.home.read()).toBe(LAB);
  await ui.press('C-s').sees(/b.lab +admin/);
  expect(ui.home.read()).toBe(LAB.replace('ops', 'admin'));
});

test('a block is added, deleted and brought back', async () => {
  const ui = await open(homeWith(HOSTS));
  await ui.type('D').press('Enter', 'C-s').sees('Type a pattern');
  await ui.fill('Pattern', '*.lab');
  await (await ui.fill('User', 'ops')).press('C-s').sees('The change');
  await ui.press('C-s').sees(/b.lab +ops/);
  expect(ui.home.read()).toBe(LAB);
  await ui
    .type('D')
    .press('C-d')
    .sees(/Delete Host \*.lab\?.*b\.lab/s);
  await ui.press('C-s').sees('Deleted');
  expect(ui.home.read()).not.toContain('*.lab');
  await ui.type('u').sees('Undid');
  expect(ui.home.read()).toBe(LAB);
});

test('of two blocks with one pattern, only the chosen one changes', async () => {
  const config = `${LAB}\nHost *.lab\n  Port 2\n`;
  const ui = await open(homeWith(config));
  await (await ui.type('D').press('Down', 'Enter').fill('Port', '3')).press('C-s', 'C-s').sees(/b.lab +ops +3/);
  expect(ui.home.read()).toBe(config.replace('Port 2', 'Port 3'));
});

test('--read-only lists the blocks and refuses to change them', async () => {
  const ui = await open(homeWith(LAB), { args: ['--read-only'] });
  await ui.type('D').sees('User ops');
  await ui.press('C-d').sees(/\n .*read-only.*\n.*quit/);
});

test('a user who has bound D keeps it, without a warning', () => {
  const { actionOf, mistakes } = buildKeymap({ delete: ['D'] });
  expect([actionOf.get('D'), mistakes]).toEqual(['delete', []]);
});
