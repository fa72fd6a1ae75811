import { test } from 'vitest';
import { homeWith } from '../support/home';
import { open } from '../support/terminal';

test('the pane and the details say who owns a host', async () => {
  const config = '# DevPod Start ws\nHost a\n  HostName 192.0.2.1\n# DevPod End ws\nHost mine\n';
  const ui = await open(homeWith(config), { size: '160x48' });
  await ui.sees(/│ owned by .*DevPod/);
  await ui.type('i').sees(/╭.*owned by .*DevPod.*╰/s);
  await ui.press('Escape').type('j').seesNo('owned by');
});
