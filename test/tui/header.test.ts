import { expect, test } from 'vitest';
import { FEATURES } from '../../src/tui/features';
import { linesOf, stateOf } from '../support/screen';

test.each([
  ['80x24', '2 tunnels, 1 reconnecting (F)', ' sshm  2 hosts · 2 tunnels, 1 reconnecting (F)'],
  ['50x12', '12 tunnels, 11 reconnecting, 1 ended (F)', ' 12 tunnels, 11 reconnecting, 1 ended (F)'],
  ['50x12', '2 tunnels, 1 reconnecting, 1 ended (F)', ' 2 hosts · 2 tunnels, 1 reconnecting, 1 ended (F)'],
])('at %s, the title and then the count make room for "%s"', (size, badge, wanted) => {
  const features = [...FEATURES, { actions: [], badge: () => [badge] as const }];
  const [header] = linesOf(stateOf('Host a\nHost b\n', { size, features }));
  expect(header.slice(0, wanted.length)).toBe(wanted);
});
