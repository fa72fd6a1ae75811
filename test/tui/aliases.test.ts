import { expect, test } from 'vitest';
import { homeWith } from '../support/home';
import { open } from '../support/terminal';

const WEB = '# Tags: web\nHost w w.example.test www\n  HostName 192.0.2.1\n';
const PAIR = '\nHost a b\n  HostName %h.lan\n';

test('a machine has one row, which any of its names finds, with the logins of all', async () => {
  const home = homeWith(WEB + PAIR);
  const login = (host_name, connect_count) => ({ host_name, connect_count, last_connect: new Date().toISOString() });
  home.write(
    '../.config/sshm/sshm_history.json',
    JSON.stringify({ connections: { www: login('www', 2), 'w.example.test': login('w.example.test', 3) } }),
  );
  const ui = await open(home);
  await ui.sees(/3 hosts.* w w.example.test www +192.0.2.1 .*just now/s);
  await ui.type('r').lists('w', 'a', 'b');
  await ui.type('/www').lists('w');
  await ui.type('\ti').sees(/also w.example.test, www.*5 logins/s);
});

test('names that do not fit are counted, and the one that was found comes first', async () => {
  const ui = await open(homeWith(WEB), { size: '40x12' });
  await ui.sees(/ w \+2 /);
  await ui.type('/www').sees(/ w www \+1 /);
});

test('pin, move and delete take the whole Host line', async () => {
  const ui = await open(homeWith(WEB + PAIR));
  await ui.type('GP').sees('Changed w');
  expect(ui.home.read()).toBe(WEB.replace('web', 'web, pinned') + PAIR);
  await ui.type('u').sees('Undid');
  await ui.type('m').sees('Move w to');
  await ui.type('web.conf').press('Enter').sees('Moved');
  expect(ui.home.read('web.conf')).toBe(WEB);
  await ui.type('d').sees(/Delete w\?.*w, w.example.test, www in/s);
  await ui.type('y').lists('a', 'b');
});
