import { expect, onTestFinished, test } from 'vitest';
import { byMachine } from '../../src/hosts/aliases';
import { homeWith } from '../support/home';
import { startSshd } from '../support/sshd';

test.each([
  ['Host a b c\n HostName x\n', 'a b c'],
  ['Host a b\n', 'a, b'],
  ['Host a b\n HostName %h.lan\n', 'a, b'],
  ['Host a\n HostName x\nHost b\n HostName x\n', 'a, b'],
  ['Host a\n HostName B\nHost a b\n', 'a b'],
  ['Host b\n User other\nHost a b c\n HostName x\n', 'b, a c'],
  ['Host b\n Port 2\nHost a b\n HostName x\n', 'b, a'],
  ['Host a b\n HostName x\nHost b\n Port 22\n Compression yes\n', 'a b'],
  ['Host a b\n HostName x\nHost b*\n ProxyJump j\n', 'a, b'],
  ['Host a b\n HostName x\n ProxyCommand nc %h %p\n', 'a b'],
  ['Host a b\n HostName x\n ProxyCommand via %n\n', 'a, b'],
  ['Host a b\n HostName x\n ProxyCommand via %%n\n', 'a b'],
  ['Host a b\n HostName x\n ProxyJump %n.gate\n', 'a, b'],
  ['Host a b\n HostName x\nHost b c\n HostName x\n', 'a b c'],
  ['Host a b !b\n HostName x\n', 'a, b'],
  ['Match exec true\n User u\nHost a b\n HostName x\n', 'a b'],
  ['Match exec "test %n = a"\n User u\nHost a b\n HostName x\n', 'a, b'],
  ['Match originalhost a exec true\n HostName y\nHost a b\n HostName x\n', 'a, b'],
])('the machines of %j are %s', (text, machines) => {
  const config = homeWith(text).load();
  expect(byMachine(config, config.names).map((names) => names.join(' '))).toEqual(machines.split(', '));
});

test('exec and ping work once for a machine, and JSON has an entry for each name', async () => {
  const sshd = await startSshd();
  onTestFinished(() => sshd.stop());
  const home = homeWith(`# Tags: web\n${sshd.block('w w2 www')}# Tags: web\n${sshd.block('other')}`);
  const { stderr } = home.run(['exec', 'tag:web', '--', `echo ran >>${home.path('count')}`]);
  expect(home.read('count')).toBe('ran\nran\n');
  expect(stderr).toContain('w is the same machine as w2, www, and counts once.\n2 of 2 hosts succeeded.');
  const [first, second] = JSON.parse(home.run(['exec', 'www', 'w2', '--format', 'json', '--', 'echo $$']).stdout);
  expect([first.name, first.same_as, second]).toEqual(['w2', undefined, { ...first, name: 'www', same_as: 'w2' }]);
  expect(home.json('ping').map(({ name, status, same_as }) => [name, status, same_as])).toEqual([
    ['w', 'online', undefined],
    ['w2', 'online', 'w'],
    ['www', 'online', 'w'],
    ['other', 'online', undefined],
  ]);
  expect(home.run(['ping']).stderr).toMatch(/counts once.\n2 online\n$/);
});
