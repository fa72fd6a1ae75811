import { expect, test } from 'vitest';
import { isNewerStable } from '../../src/update/version';
import { homeWith } from '../support/home';
import { open } from '../support/terminal';

test.each([
  ['2.10.0', '2.9.0', true],
  ['2.0.0', '2.0.0-rc.1', true],
  ['2.0.0', '2.0.0', false],
  ['1.99.0', '2.0.0', false],
  ['3.0.0-rc.1', '2.0.0', false],
])('%s is a newer stable release than %s: %s', (candidate, current, expected) => {
  expect(isNewerStable(candidate, current)).toBe(expected);
});

test('a build from source says how it is updated, and looks only when asked', async () => {
  const home = homeWith({ config: 'Host a\n', '../release/version.txt': '99.0.0\n' });
  expect(home.ok('update')).toContain('git pull');
  expect(home.refusal('update', '--check')).toContain('SSHM_RELEASE_URL');
  home.env.SSHM_RELEASE_URL = home.path('../release');
  expect(home.ok('update', '--check')).toContain('sshm 99.0.0 is out');
  await (await open(home)).type('nq').sees('ended 0');
  expect(home.read(home.own('state.json'))).not.toContain('update');
});
