import { spawn } from 'node:child_process';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { isStoppedByPs } from '../../src/ssh/login/attach';
import { homeWith, SSHM } from '../support/home';
import { freePort, startSshd } from '../support/sshd';
import { commandLine, open, Ui } from '../support/terminal';

let sshd;
beforeAll(async () => {
  sshd = await startSshd();
});
afterAll(() => sshd.stop());

const MODES = '\x1b=\x1b[?1h\x1b[>1u\x1b[>4;2m\x1b[?1003h\x1b[?1006h\x1b[?25l\x1b[3;9r\x1b[?6h\x1b[4h\x1b[?7l\x1b[31m';
const CLEAN = {
  alternate_on: '0',
  keypad_flag: '0',
  keypad_cursor_flag: '0',
  mouse_any_flag: '0',
  mouse_sgr_flag: '0',
  insert_flag: '0',
  origin_flag: '0',
  wrap_flag: '1',
  cursor_flag: '1',
  scroll_region_upper: '0',
  scroll_region_lower: '23',
};
const factsOf = (ui) => Object.fromEntries(Object.keys(CLEAN).map((name) => [name, ui.fact(name)]));

/** Its program sets the modes, and on Enter ends the sshd process that serves it. */
function fullScreenHost() {
  const home = homeWith({ '../screen': `\x1b[?1049h${MODES}remote program` });
  home.write('config', sshd.block('box', `RemoteCommand cat ${home.dir}/screen; read line; kill -9 $PPID`));
  return home;
}

async function drop(ui) {
  await ui.sees('remote program');
  expect(ui.fact('keypad_flag')).toBe('1');
  ui.press('Enter');
}

test('a login from the table that drops leaves no mode on', async () => {
  const ui = await open(fullScreenHost());
  await drop(ui.press('Enter'));
  await ui.sees('Press any key');
  expect(factsOf(ui)).toEqual(CLEAN);
  await ui.type(' ').isOn('box');
  await ui.type('q').sees('ended 0');
  expect(factsOf(ui)).toEqual(CLEAN);
});

test('nor does sshm HOST, which also empties the key stacks of both screens', async () => {
  const ui = new Ui(fullScreenHost(), `read go; echo earlier; ${commandLine(['box'])}; echo "ended $?"; exec cat`);
  ui.tmux('pipe-pane', '-t', ':0', `cat >${ui.home.dir}/bytes`);
  await drop(ui.press('Enter'));
  await ui.sees(/earlier\n+ended 255/);
  expect(factsOf(ui)).toEqual(CLEAN);
  await expect.poll(() => ui.home.read('../bytes')).toContain('ended');
  const bytes = ui.home.read('../bytes').split('remote program')[1];
  expect(bytes.split('\x1b[?1049l').map((screen) => screen.includes('\x1b[<999u'))).toEqual([true, true]);
  for (const reset of ['[>4;0m', '[?1004l', '[?2004l', '[?2026l', '[0 q', '(B'])
    expect(bytes).toContain(`\x1b${reset}`);
});

const deadHost = async () => homeWith(`Host down\n HostName 127.0.0.1\n Port ${await freePort()}\n`);

test('the reset keeps the text and the cursor, and stays out of pipes', async () => {
  const home = await deadHost();
  const earlier = String.raw`printf '\033[?1049h\033[?1049l'; echo one; echo two`;
  const ui = new Ui(home, `${earlier}; ${commandLine(['down'])}; echo "ended $?"; exec cat`);
  await ui.sees(/^one\ntwo\n.*Connection refused\n.*sshm doctor down\nended 255/);
  expect(home.run(['down']).stdout).toBe('');
});

test("W leaves a dead host's error in its window until Enter", async () => {
  const ui = await open(await deadHost());
  await ui.type('W').sees('Opened 1');
  await expect.poll(() => ui.tmux('capture-pane', '-p', '-t', ':1')).toMatch(/Connection refused.*Press Enter/s);
  ui.tmux('send-keys', '-t', ':1', 'Enter');
  await expect.poll(() => ui.fact('session_windows')).toBe('1');
  expect(JSON.parse(ui.home.read(ui.home.own('sshm_history.json'))).connections).toEqual({});
  await ui.seesNo('just now');
});

test('without /proc, ps tells a stopped child from a running one', async () => {
  const child = spawn('sleep', ['60']);
  onTestFinished(() => void child.kill('SIGKILL'));
  expect(isStoppedByPs(child.pid as number)).toBe(false);
  child.kill('SIGSTOP');
  await expect.poll(() => isStoppedByPs(child.pid as number)).toBe(true);
});

test('where the platform is macOS, the shell gets the terminal when ssh stops itself, and fg goes on', async () => {
  const home = homeWith({
    config: 'Host a\n',
    '../mac.cjs': "Object.defineProperty(process, 'platform', { value: 'darwin' });",
  });
  home.fake('ssh', 'kill -TSTP $$; echo resumed');
  const ui = new Ui(home, 'HISTFILE=/dev/null bash --norc -i');
  await ui
    .type(`PATH=${home.dir}/bin:$PATH ${commandLine(['a'], [process.execPath, '-r', './mac.cjs', SSHM])}\r`)
    .sees('Stopped');
  await ui.type('fg\r').sees('resumed');
});
