import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { readingProblems } from '../../src/config/problems';
import { findProgram } from '../../src/store/machine';
import { expectToAgree } from '../support/agreement';
import { homeWith, ROOT } from '../support/home';

const SSH = findProgram('ssh');
const MATCHES = [
  "host 'a'",
  'host = a',
  'host=a',
  'host =a',
  'host "a"',
  'tagged *',
  'tagged=""',
  'command *',
  'command ""',
].concat([
  'sessiontype=shell',
  'sessiontype shell',
  'version OpenSSH_10.0*',
  'localnetwork 127.0.0.1/8',
  'localnetwork 127.0.0.0/8',
]);

test.each([
  ...MATCHES.map((criteria) => `Match ${criteria}\n User matched`),
  'User %u-%h-%p-%n-%k-%%',
  'User $\u007bLANG}',
  'ProxyJump ssh://me%40corp;x=y@b:2',
  'HostName b\nMatch !final\nHost b\n User second',
  'Include %%.conf',
  'RevokedHostKeys /a /b',
  'UseKeychain yes',
  'GSSAPIKeyExchange no',
  'SetupTimeOut 5',
  'WarnWeakCrypto no',
])('%j is read, or refused, as by the installed ssh', (lines) => {
  const home = homeWith({ config: `Host a\n${lines}\n`, '%.conf': 'User expanded\n' });
  const ssh = home.ssh('a');
  expect(readingProblems(home.load()).length > 0).toBe(!ssh);
  if (ssh) expectToAgree(home.hosts().a, ssh);
});

test('a percent sign in a user or a variable reaches ssh', () => {
  const home = homeWith('');
  home.run(['add', 'p', '192.0.2.1', '--user', 'me%corp', '--option', 'SetEnv=LOAD=50%']);
  home.run(['clone', 'p', 'q']);
  home.run(['edit', 'p', '--user', 'a%hb']);
  expect(home.ssh('q')).toMatchObject({ user: ['me%corp'], setenv: ['LOAD=50%'] });
  expect([home.ssh('p')?.user, home.hosts().p.user]).toEqual([['a%hb'], 'a%hb']);
});

test('ssh is asked only when a line needs it, and again only when it changes or the file is of no use', () => {
  const home = homeWith('Host a\n User ann\nMatch exec "touch ~/ran"\n Port 2\n');
  const log = home.path('log');
  const questions = () => {
    writeFileSync(log, '');
    home.hosts();
    return readFileSync(log, 'utf8').match(/-G/g)?.length ?? 0;
  };
  home.write('release', 'one');
  home.fake('ssh', `echo "$1" >>${log}; [ "$1" = -V ] && cat ${home.path('release')}; exec ${SSH} "$@"`);
  expect([questions(), readFileSync(log, 'utf8')]).toEqual([0, '']);
  home.write('config', home.read().replace('ann', '%u'));
  expect([questions(), questions()]).toEqual([1, 0]);
  home.write('release', 'two');
  expect([questions(), questions()]).toEqual([1, 0]);
  const file = home.own('ssh-answers.json');
  const sample = JSON.parse(readFileSync(path.join(ROOT, 'test/fixtures/ssh-answers-1/ssh-answers.json'), 'utf8'));
  writeFileSync(file, JSON.stringify({ ...sample, ssh: JSON.parse(readFileSync(file, 'utf8')).ssh }));
  expect(questions()).toBe(0);
  writeFileSync(file, '{');
  expect([questions(), existsSync(home.path('../ran'))]).toEqual([1, false]);
});

test.each([
  ["Apple's build", 'UseKeychain yes', '/^usekeychain/Id', 0],
  ['a plain 8.7', 'RequiredRSASize 2048', 's/^requiredrsasize/nosuchword/I', 1],
])('the keywords of %s count', (_, line, edit, problems) => {
  const home = homeWith(`Host a\n ${line}\n`);
  home.fake('ssh', `[ "$1" = -G ] && sed -i '${edit}' "$3"; exec ${SSH} "$@"`);
  expect(readingProblems(home.load())).toHaveLength(problems);
});

test('without an ssh, a config is read as the newest does', () => {
  const home = homeWith('Host a\n User me%%corp\n');
  home.env.PATH = home.path('nothing');
  expect(home.hosts().a.user).toBe('me%corp');
});

test('a user with a quote is written only where ssh takes it', () => {
  const isTaken = homeWith(`User 'a"b'\n`).ssh('p') !== undefined;
  const home = homeWith('');
  home.run(['add', 'p', '192.0.2.1', '--user', 'a"b']);
  expect(home.read() !== '').toBe(isTaken);
  expect(home.ssh('p')?.user[0] === 'a"b').toBe(isTaken);
});
