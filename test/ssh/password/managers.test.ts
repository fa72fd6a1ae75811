import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Managers } from '../../../src/ssh/password/managers';
import { type Home, homeWith } from '../../support/home';
import { passwordServer, runSshm } from '../../support/password-server';
import { open } from '../../support/terminal';

async function fleet(home: Home, ...references: string[]) {
  const servers = await Promise.all(references.map(() => passwordServer(home, 'right')));
  home.write('config', servers.map((server, at) => server.block(`h${at}`, references[at])).join(''));
  return servers;
}

test('pass: the first line of an entry, unlocked once; a missing entry and a folder send nothing', async () => {
  const home = homeWith();
  const run = (program: string, args: string[], input = '') =>
    execFileSync(program, args, { env: home.env, input, stdio: 'pipe' });
  const unlock = (answer: string): void =>
    home.fake(
      'pinentry-test',
      `echo OK; while read -r line; do case $line in GETPIN) echo >>${home.path('asked')}; printf '${answer}\\n';; *) echo OK;; esac; done`,
    );
  home.write('../.gnupg/gpg-agent.conf', `pinentry-program ${home.path('../bin/pinentry-test')}\ns2k-count 65536\n`);
  onTestFinished(() => void run('gpgconf', ['--kill', 'all']));
  const key = ['--quick-generate-key', 'me@example.test', 'future-default'];
  run('gpg', ['--batch', '--pinentry-mode', 'loopback', '--passphrase', 'open', ...key]);
  run('pass', ['init', 'me@example.test']);
  for (const entry of ['lab/one', 'lab/two words']) run('pass', ['insert', '-m', entry], 'right\nuser: ops\n');
  const servers = await fleet(home, 'pass:lab/one', 'pass:lab/two words', 'pass:lab/none', 'pass:lab');

  unlock('ERR 83886179 cancelled');
  expect((await runSshm(home, 'exec', 'h0', 'h1', '--', 'id')).stderr).toMatch(/h1: .*not fetched: gpg: .*failed/);
  expect(home.read('asked')).toBe('\n');

  unlock('D open\\nOK');
  const { stderr } = await runSshm(home, 'exec', '*', '--', 'id');
  expect(stderr).toMatch(/h2: .*lab\/none is not in the password store/);
  expect(stderr).toMatch(/h3: .*that is a folder/);
  expect(servers.map(({ heard }) => heard)).toEqual([['right'], ['right'], [], []]);
  expect(home.read('asked')).toBe('\n\n');
});

test.runIf(process.platform === 'linux')(
  'keychain: stored as sshm says, it outlasts a rename; a locked one says so',
  async () => {
    const home = homeWith();
    const [server] = await fleet(home, '');
    const script =
      'printf open | gnome-keyring-daemon --foreground --unlock --components=secrets >/dev/null & echo $DBUS_SESSION_BUS_ADDRESS; cat; kill $!';
    const bus = spawn('dbus-run-session', ['--', 'sh', '-c', script], {
      env: { ...home.env, XDG_RUNTIME_DIR: home.dir },
    });
    onTestFinished(async () => void (await once(bus.stdin.end() && bus, 'exit')));
    home.env.DBUS_SESSION_BUS_ADDRESS = `${(await once(bus.stdout, 'data'))[0]}`.trim();
    const send = (...args: string[]) =>
      spawnSync('dbus-send', ['--session', '--print-reply', ...args], { env: home.env, encoding: 'utf8' }).stdout;
    await expect
      .poll(() => send('--dest=org.freedesktop.DBus', '/', 'org.freedesktop.DBus.ListNames'))
      .toContain('org.freedesktop.secrets');

    const store = /run: (.*)/.exec(home.ok('edit', 'h0', '--password-from', 'keychain'))?.[1] as string;
    expect((await runSshm(home, 'h0', 'id')).stderr).toContain(`no such entry. Store it with: ${store}`);
    execFileSync('sh', ['-c', store], { env: home.env, input: 'right' });
    home.ok('edit', 'h0', '--rename', 'nas');
    expect((await runSshm(home, 'nas', 'id')).status).toBe(0);

    const login = 'array:objpath:/org/freedesktop/secrets/collection/login';
    send('--dest=org.freedesktop.secrets', '/org/freedesktop/secrets', 'org.freedesktop.Secret.Service.Lock', login);
    expect((await runSshm(home, 'nas', 'id')).stderr).toMatch(/not fetched: .*locked/);
    expect(server.heard).toEqual(['right']);
  },
);

function fetchWith(home: Home, reference: string, platform = 'linux') {
  vi.stubEnv('PATH', home.env.PATH);
  onTestFinished(() => void vi.unstubAllEnvs());
  const managers = new Managers({ ...home.workspace().machine, platform }, new AbortController().signal);
  return managers.fetch(reference, { name: 'nas', hostname: '192.0.2.1', user: 'ops', port: '22' }, false);
}

test.each([
  ['op://Lab/My NAS/password', 'op', 'read|op://Lab/My NAS/password|'],
  ['bw:My NAS; id', 'bw', '--nointeraction|get|password|--|My NAS; id|'],
  ['vault:secret/nas#root', 'vault', 'kv|get|-format=table|-field=root|--|secret/nas|'],
  ['command:lab', 'lab', 'show|ops@192.0.2.1:22|nas|'],
])('%s', async (reference, program, args) => {
  const home = homeWith();
  home.fake(program, 'printf "%s|" "$@"');
  const lab = ['lab', 'show', '{user}@{hostname}:{port}', '{name}'];
  home.write(home.own('config.json'), JSON.stringify({ password_commands: { lab } }));
  expect(await fetchWith(home, reference)).toEqual({ password: args });
});

test.each([
  ['password: "c0ffee"', 'c0ffee'],
  ['password: "a"b"', 'a"b'],
  ['password: 0x70C3A4  "p\\303\\244"', 'p\xc3\xa4'],
])('macOS prints %s', async (line, password) => {
  const home = homeWith();
  home.write('line', `${line}\n`);
  home.fake('security', `[ "$*" = "find-generic-password -s sshm -a nas -g" ] && cat ${home.path('line')} >&2`);
  expect(await fetchWith(home, 'keychain:nas', 'darwin')).toEqual({ password });
});

test('a locked Bitwarden is unlocked once for a fleet', async () => {
  const home = homeWith();
  await fleet(home, 'bw:one', 'bw:two', 'bw:three');
  home.fake(
    'bw',
    `[ "$1" = unlock ] && { printf 'Master password: ' >&2; read -r word; printf key; exit; }
     [ "$BW_SESSION" = key ] && printf right || { echo 'Vault is locked.' >&2; exit 1; }`,
  );
  const ui = await open(home, { args: ['exec', '*', '--', 'id'], until: 'Master password:' });
  await ui.type('open\r').sees('3 of 3 hosts succeeded');
});
