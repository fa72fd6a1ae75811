// `npm test`: gets the real parts, builds, and runs vitest. Arguments go to vitest.
import { spawnSync } from 'node:child_process';
import { requirePrograms } from './system-packages';

requirePrograms(['tmux', 'sshd', 'ssh-agent', 'ps', 'patch', 'ansible-inventory', 'zsh', 'fish']);
for (const args of [
  ['scripts/run.mjs', 'scripts/build.ts', '--if-stale'],
  ['node_modules/vitest/vitest.mjs', 'run', '--project', 'product', ...process.argv.slice(2)],
]) {
  const { status } = spawnSync(process.execPath, args, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
