import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { requireNoSecret, splitCommand } from '../../src/inventory/sync/command-line';
import { attempt } from '../../src/store/machine';
import { homeWith } from '../support/home';
import { homeWithSource, server } from '../support/sources';
import { open } from '../support/terminal';

const web = server(1, 'web');

test('a command is split as a shell would, and what needs a shell is refused', () => {
  const split = (text) => splitCommand(text, '/home/pat', 'linux');
  expect(split(`a 'b c' "d\\"|" e\\ f '' ~/g h~/i *`)).toEqual([
    'a',
    'b c',
    'd"|',
    'e f',
    '',
    '/home/pat/g',
    'h~/i',
    '*',
  ]);
  expect(splitCommand('C:\\bin\\a.exe "b c\\"', '', 'win32')).toEqual(['C:\\bin\\a.exe', 'b c\\']);
  for (const text of ['a | b', 'a; b', 'a $(b)', 'a > b', 'A=1 b'])
    expect(() => split(text)).toThrow('without a shell');
  expect(() => split("a 'b")).toThrow('not closed');
});

test('a secret in the command is refused, and a way to find one is not', () => {
  const secrets = [
    'doctl --access-token abc',
    'env HCLOUD_TOKEN=abc hcloud',
    'curl -H Authorization: Bearer abc',
    'curl https://a:b@c',
    'x --api-key=abc',
  ];
  for (const line of secrets) expect(() => requireNoSecret(line.split(' ')), line).toThrow('stores none');
  const harmless = [
    'sh -c x --token $TOKEN',
    'ansible-inventory --vault-password-file pw',
    'aws --profile secret',
    'x --ask-password --list',
    'aws --filters Name=tag-key,Values=a',
  ];
  for (const line of harmless) expect(() => requireNoSecret(line.split(' ')), line).not.toThrow();
});

test('source add runs nothing and checks its flags; rm and undo leave no trace', () => {
  const home = homeWith('# mine\n\nHost mine\n  User me\n');
  const before = home.snapshot();
  const add = ['source', 'add', 'lab', '--from', 'json', '--run', 'touch ran'];
  const refusals = {
    '--port=x': 'Port',
    '--prefix=*': 'cannot start',
    '--password-from=keychain': 'no password',
    '--query=a[[': 'not JMESPath',
    '--hostname=a': '--address',
    '--read-only': '--read-only',
  };
  for (const [flag, message] of Object.entries(refusals)) expect(home.refusal(...add, flag)).toContain(message);
  expect(home.refusal(...add.slice(0, 5))).toContain('--run');
  expect(home.refusal('source', 'add', '../x', '--from', 'aws')).toContain("source's name");
  expect(home.ok(...add, '--dry-run')).toContain('+Include sshm-sources/lab.conf');
  expect(home.snapshot()).toEqual(before);
  home.ok(...add, '--', '--more', 'a b');
  expect(home.refusal(...add)).toContain('--replace');
  expect(home.json('source', 'list')).toMatchObject([
    { name: 'lab', command: "touch ran --more 'a b'", last_run: null },
  ]);
  expect(existsSync(home.path('../ran'))).toBe(false);
  expect(home.refusal('sync', 'lap')).toContain('The sources are lab.');
  home.ok('source', 'rm', 'lab');
  expect([home.read(), home.json('sync')]).toEqual([before.config, []]);
  home.ok('undo');
  expect(home.json('source', 'list')).toHaveLength(1);
  home.ok('undo');
  expect([home.snapshot(), home.json('source', 'list')]).toEqual([before, []]);
});

test('--replace changes the hosts that the user has not changed, and --keep-hosts keeps them', () => {
  const home = homeWithSource({}, '--user', 'root');
  const fleet = [web, server(2, 'gate')];
  home.sync(fleet);
  home.ok('edit', 'web', '--user', 'pat');
  home.addSource('cloud', '--replace', '--user', 'admin', '--jump', 'gate');
  home.sync(fleet);
  home.ok('source', 'rm', 'cloud', '--keep-hosts');
  expect(home.hosts()).toMatchObject({
    web: { user: 'pat', proxy_jump: 'gate' },
    gate: { user: 'admin', proxy_jump: '' },
  });
});

test('a source that fails changes nothing, and the others are synced', () => {
  const home = homeWithSource();
  home.sync([web]);
  const failures = {
    cut: [`echo '[{"id": 1,'`, 'cannot read as hetzner'],
    empty: ['true', 'printed nothing'],
    failed: [`sh -c 'echo "[]"; echo the login expired >&2; exit 3'`, 'exited with 3:\nthe login expired'],
    foreign: [`echo '{"message": "no"}'`, 'cannot read as hetzner'],
    missing: ['no-such-tool', 'not on the PATH'],
    slow: [`sh -c 'echo waiting >&2; sleep 60'`, 'timed out after 1 s'],
  };
  for (const name of Object.keys(failures)) {
    home.addSource(name);
    home.answer([server(1, name)], name);
  }
  home.ok('sync');
  for (const [name, [run]] of Object.entries(failures))
    home.addSource(name, '--replace', '--run', run, '--timeout', '1');
  const before = home.snapshot();
  home.answer([server(1, 'web', '192.0.2.11')]);
  const { status, stdout } = home.run(['sync', '--prune', '--yes', '--format', 'json']);
  const [first, ...others] = JSON.parse(stdout);
  expect([status, first.changed]).toEqual([1, ['web']]);
  expect(others.map(({ error }) => error)).toEqual(
    Object.values(failures).map(([, said]) => expect.stringContaining(said)),
  );
  expect(home.snapshot()).toEqual({ ...before, 'sshm-sources/cloud.conf': expect.any(String) });
  expect(home.ok('source', 'list')).toMatch(/failed +hetzner +1 +just now, failed[\s\S]*the login expired/);
});

test('sources run side by side, with the PATH and in the folder that they were added with', () => {
  const home = homeWith({ '../answer': JSON.stringify([web]) });
  home.fake('meet', 'touch $1; until [ -e $2 ]; do sleep 0.05; done; cat answer');
  home.ok('source', 'add', 'a', '--from', 'hetzner', '--run', 'meet a b');
  home.ok('source', 'add', 'b', '--from', 'hetzner', '--run', 'meet b a');
  expect(home.run(['sync', '--timeout', '10'], { env: { PATH: '/usr/bin:/bin' } }).status).toBe(0);
  expect(Object.keys(home.hosts()).sort()).toEqual(['web', 'web-b']);
});

test('of two syncs at once, the older answer does not undo the newer', async () => {
  const home = homeWithSource();
  home.fake('slow', 'cat cloud.answer; [ -e asked ] || { touch asked; until [ -e go ]; do sleep 0.05; done; }');
  home.addSource('cloud', '--replace', '--run', 'slow');
  home.answer([web]);
  const older = home.start(['sync']);
  await expect.poll(() => existsSync(home.path('../asked'))).toBe(true);
  home.sync([server(1, 'web', '192.0.2.11')]);
  home.write('../go', '');
  expect((await older.done).status).toBe(0);
  expect(home.addresses()).toEqual({ web: '192.0.2.11' });
});

test('config text: each command line needs consent once, and nothing but hosts comes in', () => {
  const home = homeWithSource({}, '--from', 'ssh', '--prefix', 'vm-');
  const text = (command) =>
    `Host a\n  # sshm:password-from keychain\n  ProxyCommand ${command}\nHost b\n  HostName %h.test\n  ProxyJump a\nHost *\n  User vagrant\nMatch exec "touch ran"\n  Port 1\n`;
  expect(home.sync(text('nc %h %p')).error).toMatch(/a: ProxyCommand nc %h %p\n.*--allow-commands/);
  expect(home.sync(text('nc %h %p'), '--allow-commands').added).toEqual(['vm-a', 'vm-b']);
  expect(home.hosts()).toMatchObject({
    'vm-a': { hostname: 'a' },
    'vm-b': { hostname: 'b.test', proxy_jump: 'vm-a', user: 'vagrant' },
  });
  expect(home.read('sshm-sources/cloud.conf')).not.toMatch(/password|\*|Match/);
  expect(home.sync(`Host c\n  ProxyCommand nc %h %p\n${text('nc %h %p')}`).added).toEqual(['vm-c']);
  for (const other of [text('touch y'), 'Host a\n  HostName 192.0.', '<html>Sign in</html>', '# nothing\n'])
    expect(home.sync(other).ok, other).toBe(false);
});

test('on a terminal it asks, shows who it waits for, and Ctrl+C ends the tool', async () => {
  const home = homeWithSource({}, '--from', 'ssh');
  home.sync('Host a\nHost b\nHost c\n');
  home.answer('Host a\n  ProxyCommand nc %h %p\n');
  const ui = await open(home, { args: ['sync', '--prune'], until: 'Allow them?' });
  await ui.type('y\n').sees('Delete most of cloud, 2 hosts (b, c)?');
  await ui.type('n\n').sees('ended 0');
  expect(home.hosts()).toMatchObject({ a: { proxy_command: 'nc %h %p' }, b: { tags: ['cloud', 'gone'] } });

  home.addSource('slow', '--run', `sh -c 'echo $$ >tool; exec sleep 60'`);
  const waiting = await open(home, { args: ['sync'], until: /1\/2 answered.*waiting for slow/ });
  await expect.poll(() => attempt(() => home.read('../tool'))).toMatch(/\d/);
  process.kill(waiting.pid(), 'SIGINT');
  await waiting.sees('ended 130');
  const state = () => attempt(() => home.read(`/proc/${Number(home.read('../tool'))}/stat`).split(' ')[2]) ?? 'Z';
  await expect.poll(state).toBe('Z');
});
