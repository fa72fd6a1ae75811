// `npm test` and, with --ship, `npm run test:ship`: gets the real parts, builds, and runs vitest with the other arguments.
import { spawnSync } from 'node:child_process';
import { causeOf } from '../src/errors';
import { attempt } from '../src/store/machine';
import { serverIn } from '../test/support/openssh';
import { opensshPrefix } from './openssh';
import { runAsOrdinaryUser } from './ordinary-user';
import { CLOUD_TOOLS, PASSWORD_MANAGERS, requirePrograms } from './system-packages';

const NEEDS = {
  product: ['ssh-agent', 'ps', 'patch', 'ansible-inventory', 'zsh', 'fish', ...PASSWORD_MANAGERS, ...CLOUD_TOOLS],
  ship: ['curl', 'git', 'shellcheck', 'man', 'zip', 'dpkg-deb'],
};

const runNode = (args: readonly string[]): number =>
  spawnSync(process.execPath, args, { stdio: 'inherit' }).status ?? 1;

// Nothing is written into the checkout, which the ordinary user may only read.
const vitest = (project: string): string[] => [
  ...['node_modules/vitest/vitest.mjs', 'run', '--configLoader=native', '--no-cache', `--project=${project}`],
  ...process.argv.slice(2).filter((arg) => arg !== '--ship'),
];

function testProduct(): number {
  const builds = (process.env.SSHM_TEST_OPENSSH || 'system,current').split(',');
  const prefixes = Object.fromEntries(builds.map((build) => [build, opensshPrefix(build)]));
  // An old client is tested against a server that penalises too.
  const penalising =
    Object.values(prefixes)
      .map((prefix) => prefix || '/usr')
      .find((prefix) => serverIn(prefix).hasPenalties) ?? attempt(() => opensshPrefix('current'));
  const env = { ...process.env, SSHM_TEST_BUILDS: JSON.stringify(prefixes), SSHM_TEST_PENALISING: penalising ?? '' };
  const filters = process.argv.slice(2);
  const status = filters.some((arg) => arg.startsWith('test/root')) ? 0 : runAsOrdinaryUser(vitest('openssh-*'), env);
  if (filters.length && !filters.some((arg) => arg.startsWith('test/root'))) return status;
  if (process.getuid?.() === 0) return runNode(vitest('root')) || status;
  console.error('The tests in test/root were not run: they give files to other users, which only root may do.');
  return status;
}

function main(): number {
  const isShip = process.argv.includes('--ship');
  requirePrograms(['tmux', 'sshd', ...NEEDS[isShip ? 'ship' : 'product']]);
  return (
    runNode(['scripts/run.mjs', 'scripts/build.ts', '--if-stale']) || (isShip ? runNode(vitest('ship')) : testProduct())
  );
}

try {
  process.exitCode = main();
} catch (error) {
  console.error(causeOf(error));
  process.exitCode = 1;
}
