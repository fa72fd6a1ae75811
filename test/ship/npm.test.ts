import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { homeWith, ROOT } from '../support/home';
import { expectToWork } from './works';

// npm needs the real environment, for its registry and cache, but not the settings of the npm that runs these tests.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(prefix|local_prefix|global))/.test(name),
  ),
);
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

/** A repository of the files as they are now, with nothing installed or built. */
function freshRepository(home) {
  const repository = home.path('../source');
  for (const file of run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0')) {
    if (file && existsSync(path.join(ROOT, file))) cpSync(path.join(ROOT, file), path.join(repository, file));
  }
  run(repository, 'git', 'init', '-q');
  run(repository, 'git', 'add', '.');
  run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.test', 'commit', '-qm', 'Test');
  return repository;
}

test.each([
  [
    'the npm pack tarball',
    (repository) => ['--ignore-scripts', path.join(repository, run(repository, 'npm', 'pack', '--silent').trim())],
  ],
  ['a git URL', (repository) => [`git+file://${repository}`]],
])('installed from %s, sshm works and holds only what it runs', async (_, source) => {
  const home = homeWith();
  const prefix = home.path('../prefix');
  run(home.dir, 'npm', 'install', '--global', '--prefix', prefix, '--no-audit', ...source(freshRepository(home)));
  const installed = path.join(prefix, 'lib/node_modules/sshm');
  expect(readdirSync(installed).sort()).toEqual(['LICENSE', 'README.md', 'bin', 'dist', 'package.json']);
  for (const name of ['blessed', 'commander', 'ssh2', 'yaml'])
    expect(home.read(`${installed}/dist/THIRD-PARTY-LICENSES.txt`)).toContain(`\n${name} `);
  expect(run(home.dir, 'man', '--warnings', '-l', `${installed}/dist/sshm.1`)).toMatch(
    /sshm tunnel start.*--background/s,
  );
  expect(run(home.dir, `${prefix}/bin/sshm`, 'update')).toContain('npm install -g');
  await expectToWork(home, `${prefix}/bin/sshm`, process.env.PATH);
});
