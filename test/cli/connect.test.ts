import { mkdirSync, readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readHistory } from '../../src/store/history';
import { homeWith } from '../support/home';
import { startSshd } from '../support/sshd';

let sshd;
beforeAll(async () => {
  sshd = await startSshd();
});
afterAll(() => sshd.stop());

/** ssh is replaced by a script that prints its arguments. */
function recording(config = 'Host web search\nHost *.lan\nHost *\n') {
  const home = homeWith(config);
  home.fake('ssh', 'printf "%s|" "$@"');
  return home;
}

test.each([
  ['web', '--|web'],
  ['root@web', '--|root@web'],
  ['-t web top', '-t|--|web|top'],
  ['web --tty top', '-t|--|web|top'],
  ['web ls -c --help -t', '--|web|ls|-c|--help|-t'],
  ['web -- -oProxyCommand=x', '--|web|-oProxyCommand=x'],
  ['--no-update-check web -c ~/.ssh/config uptime', '--|web|uptime'],
  ['connect search', '--|search'],
  ['connect -t search search', '-t|--|search|search'],
  ['nas.lan', '--|nas.lan'],
])('sshm %s', (line, expected) => {
  const home = recording();
  expect(home.ok(...line.split(' '))).toBe(`-F|${home.config}|${expected}|`);
});

test('an unknown name exits 1 with near ones, and no name becomes an option', () => {
  const home = recording();
  expect(home.refusal('wbe')).toContain('Did you mean web?');
  expect(home.refusal('connect', '--', '-oProxyCommand=x.lan')).toContain('starts with "-"');
  expect(home.refusal('connect', '--', '-oX@web')).toContain('not a user name');
});

test('without ssh the error says so', () => {
  const home = homeWith('Host web\n');
  expect(home.run(['web'], { env: { PATH: home.dir } })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('not on the PATH'),
  });
});

test("stdin, stdout and the exit code are ssh's own", () => {
  const result = homeWith(sshd.block('box')).run(['box', 'tr a-z A-Z; exit 7'], { input: 'quiet' });
  expect(result).toMatchObject({ stdout: 'QUIET', status: 7 });
});

test('a signal reaches ssh', async () => {
  const home = homeWith('Host web\n');
  home.fake('ssh', 'trap "echo heard; exit 3" TERM; echo ready; while :; do sleep 0.05; done');
  const { child, output, done } = home.start(['web']);
  await expect.poll(() => output.stdout).toBe('ready\n');
  child.kill('SIGTERM');
  expect(await done).toMatchObject({ stdout: 'ready\nheard\n', status: 3 });
});

describe('history', () => {
  const GO_FILE = {
    future: 1,
    connections: {
      web: { host_name: 'web', last_connect: '2024-03-01T10:00:00.123456789+02:00', connect_count: 4, note: 'kept' },
      old: {
        host_name: 'old',
        last_connect: '2023-01-01T00:00:00Z',
        connect_count: 1,
        port_forwarding: { type: 'local', local_port: '80' },
      },
    },
  };
  const stored = (home) => JSON.parse(readFileSync(home.own('sshm_history.json'), 'utf8'));

  test.each(['sshm_history.json', '../.config/sshm/sshm_history.json'])(
    "the Go sshm's %s goes on as it is",
    (place) => {
      const home = recording();
      home.write(place, JSON.stringify(GO_FILE));
      expect(readHistory(home.workspace().machine).get('web')?.last).toBe(Date.UTC(2024, 2, 1, 8, 0, 0, 123));
      home.ok('web');
      const { web, old } = GO_FILE.connections;
      expect(stored(home)).toEqual({
        future: 1,
        connections: { old, web: { ...web, connect_count: 5, last_connect: expect.stringMatching(/Z$/) } },
      });
    },
  );

  test.each(['{"connections": {"web": {"conn', '[1]', '{"connections": 3}'])(
    '%s stops nothing and is left alone',
    (text) => {
      const home = recording();
      home.write(home.own('sshm_history.json'), text);
      expect(home.ok('web')).toMatch(/web\|.*history was not saved/s);
      expect(home.read(home.own('sshm_history.json'))).toBe(text);
    },
  );

  test('a connection that fails is no login', () => {
    const home = recording();
    home.write(home.own('sshm_history.json'), JSON.stringify(GO_FILE));
    home.fake('ssh', 'exit 255');
    for (const name of ['web', 'nas.lan']) home.run([name]);
    expect(stored(home)).toEqual(GO_FILE);
  });

  test('one that cannot be written stops nothing', () => {
    const home = recording();
    mkdirSync(home.own('sshm_history.json'), { recursive: true });
    expect(home.ok('web')).toContain('web|');
  });

  test('logins at once are all counted, whatever the host is called', async () => {
    const home = recording('Host web __proto__\n');
    await Promise.all(Array.from({ length: 12 }, (_, at) => home.start([at % 2 ? 'web' : '__proto__']).done));
    expect(Object.values<{ connect_count }>(stored(home).connections).map((entry) => entry.connect_count)).toEqual([
      6, 6,
    ]);
  });
});

test.each(['Host *\n HostName %h.lan', 'Host * !gate\n ProxyJump gate', 'Match all\n ProxyCommand nc %h %p'])(
  'any name connects under %j',
  (config) => expect(recording(config).ok('nas')).toContain('--|nas|'),
);

test('a proxy that is turned off makes no name connect', () => {
  expect(recording('Host *\n ProxyJump none\n').refusal('nas')).toContain('not found');
});
