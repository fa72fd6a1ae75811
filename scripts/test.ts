// `npm test` and, with --ship, `npm run test:ship`: gets the real parts, builds, and runs vitest with the other arguments.
import { spawnSync } from 'node:child_process';
import { requirePrograms } from './system-packages';

const project = process.argv.includes('--ship') ? 'ship' : 'product';
const NEEDS = {
  product: ['ssh-agent', 'ps', 'patch', 'ansible-inventory', 'zsh', 'fish'],
  ship: ['curl', 'git', 'shellcheck', 'man', 'zip', 'dpkg-deb'],
};

requirePrograms(['tmux', 'sshd', ...NEEDS[project]]);
for (const args of [
  ['scripts/run.mjs', 'scripts/build.ts', '--if-stale'],
  [
    'node_modules/vitest/vitest.mjs',
    'run',
    '--project',
    project,
    ...process.argv.slice(2).filter((arg) => arg !== '--ship'),
  ],
]) {
  const { status } = spawnSync(process.execPath, args, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
