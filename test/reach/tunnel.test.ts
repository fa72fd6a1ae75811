import { spawn } from 'node:child_process';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { homeWith } from '../support/home';
import { exchange, processesWith, serve, shouting } from '../support/servers';
import { freePort, startSshd } from '../support/sshd';
import { open } from '../support/terminal';

let sshd;
beforeAll(async () => {
  sshd = await startSshd();
});
afterAll(() => sshd.stop());

async function setUp(lines = '') {
  const home = homeWith(sshd.block('box', lines) + sshd.block('gate'));
  onTestFinished(() => void home.run(['tunnel', 'stop', 'box']));
  return { home, echo: await serve(shouting), port: await freePort() };
}

test.each([
  ['-L', ''],
  ['-R', ''],
  ['-L', 'ProxyJump gate'],
])('bytes pass through %s %s, in the background until it is stopped', async (flag, line) => {
  const { home, echo, port } = await setUp(line);
  home.ok('tunnel', 'start', 'box', flag, `${port}:127.0.0.1:${echo}`, '--background');
  expect(await exchange(port, 'hello')).toBe('HELLO');
  const [tunnel] = home.json('tunnel', 'list');
  expect(tunnel).toMatchObject({
    host: 'box',
    forwards: [{ spec: expect.stringContaining(`${port}:127.0.0.1:${echo}`) }],
  });
  home.ok('tunnel', 'stop', tunnel.id);
  expect(home.json('tunnel', 'list')).toEqual([]);
  await expect.poll(() => processesWith(home.dir)).toEqual([]);
});

test('bytes pass through a SOCKS proxy, in the foreground until Ctrl+C', async () => {
  const { home, echo, port } = await setUp('GatewayPorts yes');
  const { child, output, done } = home.start(['tunnel', 'start', 'box', '-D', `${port}`]);
  await expect.poll(() => output.stdout).toContain(`127.0.0.1:${port} → SOCKS`);
  expect(await exchange(port, Buffer.from([4, 1, echo >> 8, echo & 255, 127, 0, 0, 1, 0]), 'socks')).toBe('SOCKS');
  child.kill('SIGINT');
  expect((await done).status).toBe(0);
  await expect.poll(() => processesWith(home.dir)).toEqual([]);
});

test('a busy port, a refused login and a bad spec are errors, and nothing is saved or left', async () => {
  const { home, echo, port } = await setUp();
  const before = home.read();
  const start = (...args) => home.refusal('tunnel', 'start', 'box', '--background', '--save', ...args);
  expect(start('-L', `${echo}:127.0.0.1:1`)).toContain(`Port ${echo} on 127.0.0.1 is in use`);
  expect(start('-R', `${echo}:127.0.0.1:1`)).toContain('box will not listen there');
  expect(start('-L', '80')).toContain('[BIND:]PORT:HOST:HOSTPORT');
  expect(start('-L', '99999:h:1')).toContain('not a port');
  expect(home.read()).toBe(before);
  home.ok('edit', 'box', '-o', 'PubkeyAuthentication=no');
  expect(start('-D', `${port}`)).toContain('Permission denied');
  expect(home.json('tunnel', 'list')).toEqual([]);
  await expect.poll(() => processesWith(home.dir)).toEqual([]);
});

test('--save writes the forward, start uses it, and the history remembers it', async () => {
  const { home, echo, port } = await setUp();
  expect(home.refusal('tunnel', 'start', 'box')).toContain('Pass -L, -R or -D');
  home.ok('tunnel', 'start', 'box', '-L', `${port}:127.0.0.1:${echo}`, '--background', '--save');
  expect(home.ssh('box')?.localforward).toEqual([`${port} [127.0.0.1]:${echo}`]);
  home.ok('tunnel', 'stop', 'box');
  home.ok('tunnel', 'start', 'box', '--background');
  expect(await exchange(port, 'again')).toBe('AGAIN');
  expect(JSON.parse(home.read(home.own('sshm_history.json'))).connections.box.port_forwarding).toEqual({
    type: 'local',
    local_port: `${port}`,
    remote_host: '127.0.0.1',
    remote_port: `${echo}`,
    bind_address: '',
  });
});

test('on a terminal, a login that needs an answer gets its prompt', async () => {
  const { home, echo, port } = await setUp();
  home.write('config', sshd.block('box', `UserKnownHostsFile ${home.path('known_hosts')}`));
  const args = ['tunnel', 'start', 'box', '-L', `${port}:127.0.0.1:${echo}`, '--background'];
  expect(home.refusal(...args)).toContain('host key has not been accepted');
  const ui = await open(home, { args, until: 'continue connecting' });
  await ui.type('yes\r').sees(/Started tunnel.*ended 0/s);
  expect(await exchange(port, 'asked')).toBe('ASKED');
});

test('a tunnel that died is not listed, and stop signals nobody', async () => {
  const { home, port } = await setUp();
  home.ok('tunnel', 'start', 'box', '-D', `${port}`, '--background');
  const [{ id, pid }] = home.json('tunnel', 'list');
  const bystander = spawn('sleep', ['100']);
  onTestFinished(() => void bystander.kill());
  const file = home.own(`tunnels/${id}.json`);
  home.write(file, JSON.stringify({ ...JSON.parse(home.read(file)), pid: bystander.pid }));
  process.kill(pid, 'SIGKILL');
  await expect.poll(() => processesWith(home.dir)).toEqual([]);
  expect(home.refusal('tunnel', 'stop', id)).toContain('No running tunnel');
  expect([home.json('tunnel', 'list'), process.kill(bystander.pid as number, 0)]).toEqual([[], true]);
});
