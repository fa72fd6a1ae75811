import { execFileSync, spawn } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { homeWith } from '../support/home';
import { makeKey, startSshd } from '../support/sshd';

test('list tells type, fingerprint, agent and hosts, and nothing private', async () => {
  const home = homeWith('Host a b\n IdentityFile ~/.ssh/work\nHost c\n');
  makeKey(home.path('work'), 'ecdsa');
  makeKey(home.path('id_ed25519'), 'ed25519', 'secret');
  rmSync(home.path('id_ed25519.pub'));
  home.env.SSH_AUTH_SOCK = home.path('../agent');
  const agent = spawn('ssh-agent', ['-D', '-a', home.env.SSH_AUTH_SOCK]);
  onTestFinished(() => void agent.kill());
  await expect.poll(() => existsSync(home.env.SSH_AUTH_SOCK)).toBe(true);
  execFileSync('ssh-add', ['-q', home.path('work')], { env: home.env });
  const fingerprint = execFileSync('ssh-keygen', ['-lf', home.path('work')], { encoding: 'utf8' }).split(' ')[1];
  expect(home.json('key', 'list')).toMatchObject([
    { path: home.path('id_ed25519'), type: 'ED25519', in_agent: false, hosts: ['c'] },
    { path: home.path('work'), type: 'ECDSA', fingerprint, in_agent: true, hosts: ['a', 'b'] },
  ]);
  expect(home.ok('key', 'list')).not.toContain(home.read('work').split('\n')[1]);
});

test('copy installs the public key once, and it then logs in', async () => {
  const sshd = await startSshd();
  onTestFinished(() => sshd.stop());
  const authorized = sshd.path('home/.ssh/authorized_keys');
  const first = readFileSync(authorized, 'utf8').trim();
  writeFileSync(authorized, first);
  const home = homeWith(sshd.block('box'));
  const line = `${makeKey(home.path('new'))} $(touch pwned) 'x`;
  home.write('new.pub', `${line}\n`);
  expect(home.ok('key', 'copy', 'box', '--identity', '~/.ssh/new')).toContain('Installed');
  expect(home.ok('key', 'copy', 'box', '--identity', home.path('new.pub'))).toContain('already');
  expect(readFileSync(authorized, 'utf8')).toBe(`${first}\n${line}\n`);
  home.ok('edit', 'box', '--identity', home.path('new'));
  expect(home.ok('box', 'echo in')).toBe('in\n');
  expect(home.refusal('key', 'copy', 'box', '--identity', home.config)).toContain('is no public key');
});
