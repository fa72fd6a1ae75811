import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sshmFolder } from '../../src/store/folder';
import { ownIdentity } from '../../src/store/process';
import { homeWith } from '../support/home';
import { hetznerAnswer, pathWith } from '../support/stand-ins';
import { open } from '../support/terminal';

const OWN = 'Host own\n  HostName 127.0.0.9\n';
const ANSWERS = 'cat answer';
const WAITS = 'echo $$ >tool.pid; while [ ! -e go ]; do sleep 0.05; done; cat answer';
const PROXIED = 'Host box\n  HostName 127.0.0.1\n  ProxyCommand nc %h %p\n';

async function withSource(script: string, { kind = 'hetzner', answer = hetznerAnswer(['web1', 'web2', 'web3']) } = {}) {
  const home = homeWith({ config: OWN, '../answer': answer });
  home.ok('source', 'add', 'lab', '--from', kind);
  const env = pathWith(home, { hcloud: script, vagrant: script });
  const ui = await open(home, { env, size: '130x30', until: '1 host' });
  const toolHasStarted = () =>
    expect.poll(() => existsSync(home.path('../tool.pid')) && home.read('../tool.pid')).toMatch(/\d\n/);
  const toolHasEnded = () => expect.poll(() => isRunning(Number(home.read('../tool.pid')))).toBe(false);
  return { home, ui, toolHasStarted, toolHasEnded };
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

test('a source is added from the tools on the PATH, synced, and removed', async () => {
  const home = homeWith({ config: OWN, '../answer': hetznerAnswer(['web1', 'web2']) });
  const ui = await open(home, { env: pathWith(home, { hcloud: ANSWERS }), until: '1 host' });
  await ui.press('R').sees('There is no source to sync');
  await ui.press('C').sees('Add a source…');
  await ui.press('Enter').sees(/▸ Hetzner.*hcloud found/);
  await ui.press('Enter').sees('hcloud server list');
  await ui.fill('User', 'deploy');
  expect(existsSync(home.path('../calls'))).toBe(false);
  await ui.press('C-s').sees(/hetzner .*2 hosts .*synced just now/);
  expect(JSON.parse(home.ok('search', 'web1', '-f', 'json'))).toMatchObject([{ user: 'deploy' }]);
  await ui.press('C-d').sees('delete its 2 hosts');
  await ui.press('Down', 'Enter').seesNo('2 hosts  ');
  await ui.press('Escape').lists('own');
});

test('a sync leaves the table usable, names the source of a host, and is undone by u', async () => {
  const { home, ui } = await withSource(WAITS);
  await ui.press('R').sees('syncing lab');
  await ui.press('a').fill('Name', 'half-typed');
  home.write('../go', '');
  await ui.sees('Synced 1 source');
  expect(ui.screen()).toContain('half-typed');
  await ui.press('Escape', 'y').lists('own', 'web1', 'web2', 'web3');
  await ui.press('G').sees('synced from lab');
  await ui.press('u').lists('own');
});

test('stopped and gone hosts are dim, and only a prune that is confirmed deletes', async () => {
  const { home, ui } = await withSource(ANSWERS);
  await ui.press('R').sees('u undoes the sync');
  home.write('../answer', hetznerAnswer(['web1', 'web2'], ['web2']));
  await ui.press('R').sees('deletes those that are gone');
  const isDim = (name: string) => new RegExp(`\x1b\\[(\\d+;)*2m(\x1b\\[\\d+m)*${name}`).test(ui.screen('-e'));
  expect(['web1', 'web2', 'web3'].map(isDim)).toEqual([false, true, true]);
  await ui.press('C').sees('Add a source…');
  await ui.press('C-x').sees('Delete 1 host?');
  await ui.press('n').sees('lab: nothing new');
  expect(home.load().names).toContain('web3');
  await ui.press('C-x').sees('Gone from lab: web3');
  await ui.press('y').sees(/lab .*2 hosts/);
  await expect.poll(() => home.load().names).not.toContain('web3');
});

test("the tool's whole error can be read", async () => {
  const { ui } = await withSource('for n in 1 2 3 4 5 6 7 8; do echo "reason $n" >&2; done; exit 3');
  await ui.press('R').sees('lab failed. C shows why.');
  await ui.press('j').sees('1 source failed (C)');
  await ui.press('C').sees('failed just now');
  await ui.press('Tab').sees(/reason 1.*reason 8/s);
});

test('a question about commands waits until the user is free, and only a yes writes them', async () => {
  const { home, ui } = await withSource(WAITS, { kind: 'ssh', answer: PROXIED });
  await ui.press('R').sees('syncing lab');
  await ui.type('/o').sees('/ o');
  home.write('../go', '');
  await ui.sees('sync has a question (R)');
  await ui.press('Escape', 'R').sees('ProxyCommand nc %h %p');
  await ui.press('n').sees('lab failed');
  expect(home.load().names).toEqual(['own']);
  await ui.press('R').sees('Allow the commands of lab?');
  await ui.press('y').sees('u undoes the sync');
  expect(home.load().names).toContain('box');
});

test.each([
  ['q', 'ended 0'],
  ['Escape', 'The sync was cancelled'],
])('%s ends a running command, and nothing is written', async (key, words) => {
  const { home, ui, toolHasStarted, toolHasEnded } = await withSource(WAITS);
  const before = home.snapshot();
  ui.press('R');
  await toolHasStarted();
  await ui.press(key).sees(words);
  await toolHasEnded();
  expect(home.snapshot()).toEqual(before);
});

test('keys work while a sync waits to write, and Esc no longer claims to cancel it', async () => {
  const { home, ui } = await withSource(ANSWERS);
  const lock = join(sshmFolder(home.load().machine), 'change.lock');
  mkdirSync(lock);
  writeFileSync(join(lock, ownIdentity()), '');
  await ui.press('R').sees('saving the sync');
  await ui.press('Escape').sees('The sync is being saved');
  rmSync(join(lock, ownIdentity()));
  await ui.lists('own', 'web1', 'web2', 'web3');
});
