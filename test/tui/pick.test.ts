import { expect, test } from 'vitest';
import { homeWith } from '../support/home';
import { commandLine, open, Ui } from '../support/terminal';

const OWN = 'Host db\n  HostName 127.0.0.9\n';
const CSV =
  'name,hostname,user,tags\nweb1,127.0.0.1,pat,eu\nweb2,127.0.0.2,pat,us\ndb,127.0.0.3,ops,eu\nmail,127.0.0.4,ops,eu\n';
const PROXIED = 'Host gate\n  HostName 127.0.0.1\nHost inner\n  ProxyJump gate\nHost piped\n  ProxyCommand nc %h %p\n';

async function picking(text: string, ...flags: string[]) {
  const home = homeWith({ config: OWN, '../hosts.txt': text });
  const ui = await open(home, { args: ['import', 'hosts.txt', '--pick', ...flags], until: 'ticked' });
  return { home, ui, names: () => home.load().names.toSorted() };
}

test('only ticked hosts are imported, and one that exists cannot be ticked', async () => {
  const { home, ui, names } = await picking(CSV);
  await ui.sees(/ - {2}db .* exists/);
  await ui.sees('3 of 4 ticked');
  await ui.press('n', 'Enter').sees('Nothing is ticked');
  await ui.press('a').sees('3 of 4 ticked');
  await ui.press('n', 'Down', 'Space', 'Space').sees('1 of 4 ticked');
  await ui.press('Enter').sees(/Imported 1 host\..*ended 0/s);
  expect(names()).toEqual(['db', 'web2']);
  expect(home.read()).toContain(OWN);
});

test('"all" ticks what the filter leaves, and ticks out of sight are counted', async () => {
  const { ui, names } = await picking(CSV);
  await ui.type('n/tag:eu !mail').press('Enter', 'a').sees('1 of 4 ticked');
  await ui.press('Escape').type('/mail').press('Enter', 'Space').sees('2 of 4 ticked, 1 not shown');
  await ui.press('Enter').sees('ended 0');
  expect(names()).toEqual(['db', 'mail', 'web1']);
});

test('leaving writes nothing, nor does a dry run', async () => {
  const left = await picking(CSV);
  await left.ui.press('Space', 'Escape').sees('Leave without saving?');
  await left.ui.press('y').sees(/Nothing was imported\.\s+ended 0/);
  expect(left.home.snapshot()).toEqual({ config: OWN });
  const dry = await picking(CSV, '--dry-run');
  await dry.ui.press('n', 'Space', 'Enter').sees(/\+Host web1.*ended 0/s);
  expect(dry.home.snapshot()).toEqual({ config: OWN });
});

test('a ticked line that runs a command needs consent, and a missing jump host is named', async () => {
  const { ui, names } = await picking(PROXIED);
  await ui.press('n', 'Down', 'Space', 'Enter').sees('needed as a jump host: gate');
  expect(ui.screen()).not.toContain('ProxyCommand');
  await ui.press('n', 'a', 'Enter').sees('piped: ProxyCommand nc %h %p');
  await ui.press('Enter').seesNo('Import anyway?');
  expect(names()).toEqual(['db']);
  await ui.press('Enter', 'y').sees('Imported 3 hosts');
});

test('with the file on stdin, the keys come from the terminal', async () => {
  const home = homeWith({ config: OWN, '../hosts.csv': CSV });
  const ui = new Ui(home, `cat hosts.csv | ${commandLine(['import', '-', '--pick'])}; echo "ended $?"; exec cat`);
  await ui.sees('Import from stdin');
  await ui.press('n', 'Space', 'Enter').sees(/Imported 1 host\..*ended 0/s);
  expect(home.read()).toContain('Host web1');
});

test('off a terminal it is an error', () => {
  const home = homeWith(OWN);
  const { status, stderr } = home.run(['import', '-', '--pick'], { input: CSV });
  expect([status, stderr]).toEqual([1, expect.stringContaining('--pick needs a terminal')]);
  expect(home.read()).toBe(OWN);
});

test('known_hosts is picked from without --pick', async () => {
  const home = homeWith({ config: OWN, known_hosts: 'a.test ssh-ed25519 AAAA\nb.test ssh-ed25519 AAAA\n' });
  const ui = await open(home, { args: ['import', '.ssh/known_hosts'], until: '0 of 2 ticked' });
  await ui.press('Space', 'Enter').sees('ended 0');
  expect(home.load().names.toSorted()).toEqual(['a.test', 'db']);
});
