import { execFileSync } from 'node:child_process';
import { existsSync, symlinkSync, truncateSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readConfig } from '../../src/config/read';
import { listHosts } from '../../src/hosts/host';
import { openWorkspace } from '../../src/hosts/workspace';
import { configArgs } from '../../src/ssh/command';
import { localMachine } from '../../src/store/machine';
import { homeWith } from '../support/home';

const CLEAN = '# café\n# Tags: prod\nHost a\n  HostName a.test\n  User ann\n\nHost b\n  Port 2200\n';
const essence = (home) =>
  home.json('search').map(({ name, hostname, user, port, tags }) => [name, hostname, user, port, tags]);
const EXPECTED = [
  ['a', 'a.test', 'ann', '22', ['prod']],
  ['b', '', '', '2200', []],
];

describe('files as people save them', () => {
  test.each([
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['no last newline', CLEAN.trimEnd()],
    ['Latin-1', Buffer.from(CLEAN, 'latin1')],
    ['tabs', CLEAN.replace(/ {2}(\w+) /g, '\t$1\t')],
    ['upper case', CLEAN.replace(/Host(Name)?|User|Port|Tags/g, (word) => word.toUpperCase())],
  ])('%s lists the same, without a warning', (_, text) => {
    const home = homeWith(text);
    expect(essence(home)).toEqual(EXPECTED);
    expect(home.run(['search']).stderr).toBe('');
  });

  test.each([
    ['a byte-order mark', `\ufeff${CLEAN}`, 1],
    ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le'), 1],
    ['big-endian UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16(), 1],
    ['no-break spaces', CLEAN.replace('  User', '\xa0\xa0User'), 5],
  ])('%s lists the same, and warns that ssh refuses it', (_, text, line) => {
    const home = homeWith(text);
    expect(essence(home)).toEqual(EXPECTED);
    expect(home.run(['search']).stderr).toMatch(new RegExp(`config:${line}: .*ssh itself will refuse`));
    expect(home.ssh('a')).toBeUndefined();
  });
});

describe('faults name their place, and the other hosts still show', () => {
  test.each([
    ['Host a\n Port many\nHost b\n', /config:2: "many" is not a port/],
    ['Host a\n User "open\nHost b\n', /config:2: a quote is not closed/],
    ['Host a\n Prot 22\nHost b\n', /config:2: .*Did you mean Port/],
    ['Include config\nHost a\nHost b\n', /config:1: .*including itself/],
    ['Host a\nMatch colour red\nHost b\n', /config:2: Match has no criterion/],
  ])('%j', (text, warning) => {
    const { stdout, stderr, status } = homeWith(text).run(['search', '-f', 'simple']);
    expect([stdout, status]).toEqual(['a\nb\n', 0]);
    expect(stderr).toMatch(warning);
  });

  test('an include that cannot be read', () => {
    const home = homeWith('Include knot\nHost a\n');
    symlinkSync('knot', home.path('knot'));
    expect(home.ok('search')).toMatch(/^a .*config:1: cannot read ~\/.ssh\/knot/ms);
  });

  test('a pipe and a device in a glob are skipped', () => {
    const home = homeWith({ config: 'Include d/*\n', 'd/ok': 'Host a\n' });
    execFileSync('mkfifo', [home.path('d/fifo')]);
    symlinkSync('/dev/zero', home.path('d/zero'));
    expect(home.ok('search', '-f', 'simple')).toMatch(/^a\n.*d\/fifo is a pipe.*d\/zero is a pipe/s);
  });
});

describe('limits', () => {
  const chain = (levels) =>
    Object.fromEntries(
      Array.from({ length: levels + 1 }, (_, at) => [
        at ? `f${at}` : 'config',
        at < levels ? `Include f${at + 1}\n` : 'Host deep\n',
      ]),
    );

  test('16 levels of Include are read and 17 refused, as by ssh', () => {
    const [deep, deeper] = [homeWith(chain(16)), homeWith(chain(17))];
    expect([Object.keys(deep.hosts()), Boolean(deep.ssh('deep'))]).toEqual([['deep'], true]);
    expect(deeper.refusal('search')).toMatch(/f16:1: .*16 levels/);
    expect(deeper.ssh('deep')).toBeUndefined();
  });

  test('more than 64 MB', () => {
    const home = homeWith('Host a\n');
    truncateSync(home.config, 65 * 1024 * 1024);
    expect(home.refusal('search')).toContain('64 MB');
  });

  test('includes that multiply', () => {
    const files = Object.entries(chain(12)).map(([name, text]) => [name, text.repeat(10)]);
    expect(homeWith(Object.fromEntries(files)).refusal('search')).toContain('repeat too often');
  });

  test('a pattern that would make a naive matcher hang', () => {
    const name = 'a'.repeat(200);
    expect(homeWith(`Host ${'*a'.repeat(40)}*b\n User no\nHost ${name}\n`).hosts()[name].user).toBe('');
  });
});

test('Match exec is not run, and what hangs on it is undecided', () => {
  const home = homeWith('Host b\n User own\nMatch exec "touch ~/ran"\n User maybe\nHost a\n User ann\n');
  const { a, b } = home.hosts();
  expect([a.user, a.undecided, b.undecided]).toEqual(['ann', ['User'], undefined]);
  expect(home.ok('search')).toContain('ann (undecided)');
  home.ok('edit', 'b', '--port', '2');
  home.run(['doctor']);
  home.run(['explain', 'a']);
  expect(existsSync(home.path('../ran'))).toBe(false);
});

test('canonicalisation leaves the hostname and what it may bring undecided', () => {
  const home = homeWith('CanonicalizeHostname yes\nCanonicalDomains corp.test\nHost a\nHost *.corp.test\n User corp\n');
  expect(home.hosts().a).toMatchObject({ user: '', undecided: ['HostName', 'User'] });
});

test('a host behind an Include in another block is listed, marked, with the values that ssh uses', () => {
  const home = homeWith({ config: 'Host first\n Include more\n', more: 'Host second\n User never\n' });
  expect(home.hosts().second).toMatchObject({ user: '', unreachable: true });
  expect(home.ok('search')).toContain('second (unreachable)');
});

test('a UTF-8 tag added to a Latin-1 line reads back', () => {
  const home = homeWith(Buffer.from('# Tags: café\nHost a\n', 'latin1'));
  home.ok('edit', 'a', '--tag', 'né');
  expect(home.hosts().a.tags).toEqual(['café', 'né']);
});

test('tags add up from every place that may hold them', () => {
  const home = homeWith(
    '# FileTags: file\n\n# Tags: one, two\n\n# words\n# Tags: three\nHost a\n  # purple:tags four,one\nHost b\n',
  );
  expect(home.json('search').map(({ tags }) => tags)).toEqual([['one', 'two', 'three', 'four', 'file'], ['file']]);
});

test("the system's config gives values but no hosts, and only where ssh would read it", () => {
  const home = homeWith({ config: 'Host a\n', system: 'Host theirs\nHost *\n User site\n' });
  const machine = { ...localMachine(home.env), account: () => ({ name: 'me', home: home.dir, uid: 1 }) };
  const own = openWorkspace({}, machine);
  expect([own.systemPath, configArgs(own)]).toEqual(['/etc/ssh/ssh_config', []]);
  expect(configArgs(openWorkspace({ config: home.path('system') }, machine))).toEqual(['-F', home.path('system')]);
  const hosts = listHosts(readConfig({ ...own, systemPath: home.path('system') }));
  expect(hosts.map(({ name, user }) => [name, user])).toEqual([['a', 'site']]);
});
