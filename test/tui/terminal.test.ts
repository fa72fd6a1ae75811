import { readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { widthOf } from '../../src/text/width';
import { homeWith, SSHM } from '../support/home';
import { commandLine, open, Ui } from '../support/terminal';

const ODD = `# Tags: 日本語, 🚀, e\u0301, {red-fg}\nHost 東京\n  User a\n# \x1b]0;owned\x07\n# Tags: \x1b[2J\nHost plain\n  User b\n`;

describe('the terminal is left as it was', () => {
  const CRASH = "process.on('SIGUSR2', () => { throw new Error('boom'); });";

  test.each([
    ['q', (ui) => ui.type('q'), 0],
    ['Ctrl+C', (ui) => ui.press('C-c'), 0],
    ['SIGTERM', (ui) => process.kill(ui.pid(), 'SIGTERM'), 143],
    ['SIGHUP', (ui) => process.kill(ui.pid(), 'SIGHUP'), 129],
    ['a crash', (ui) => process.kill(ui.pid(), 'SIGUSR2'), 1],
  ])('after %s', async (_, end, code) => {
    const home = homeWith({ config: 'Host a\n', '../crash.cjs': CRASH });
    const sshm = commandLine([], [process.execPath, '-r', './crash.cjs', SSHM]);
    const ui = new Ui(
      home,
      `echo earlier; stty -a >before; ${sshm}; code=$?; stty -a >after; echo "ended $code"; exec cat`,
    );
    await ui.isOn('a');
    end(ui);
    await ui.sees(new RegExp(`^earlier\n.*ended ${code}`, 's'));
    expect(home.read('../after')).toBe(home.read('../before'));
    expect(['alternate_on', 'mouse_any_flag', 'cursor_flag', 'wrap_flag'].map((name) => ui.fact(name))).toEqual([
      '0',
      '0',
      '1',
      '1',
    ]);
  });

  test('while suspended, and fg brings the table back at the new size', async () => {
    const ui = new Ui(homeWith('Host a b\n'), 'HISTFILE=/dev/null bash --norc -i');
    await ui.type(`stty -a >before; ${commandLine()}\r`).isOn('a');
    await ui.type('j').press('C-z').sees('Stopped');
    await ui.type('stty -a >after; echo saved$?\r').sees('saved0');
    expect(ui.home.read('../after')).toBe(ui.home.read('../before'));
    ui.tmux('resize-window', '-x', '60', '-y', '12');
    await ui.type('fg\r').isOn('b');
    await expect.poll(() => ui.screen().split('\n')[11]).toContain('q quit');
    await ui.type('k').isOn('a');
  });
});

test('it follows a resize from 300×80 to 40×10, dropping the pane and then columns', async () => {
  const ui = await open(homeWith('# Tags: some, tags\nHost a-rather-long-name\n HostName long.name.example.test\n'), {
    size: '300x80',
  });
  await ui.sees(/NAME +HOSTNAME +USER +PORT +TAGS +LAST LOGIN +│/);
  ui.tmux('resize-window', '-x', '80', '-y', '24');
  await ui.sees(/LAST LOGIN$/m);
  ui.tmux('resize-window', '-x', '40', '-y', '10');
  await expect.poll(() => ui.screen().split('\n')[9]).toContain('q quit');
  await ui.isOn('a-rather-long-name');
});

test('wide characters, marks, braces and escape codes break no row', async () => {
  const ui = await open(homeWith(ODD), { size: '140x12' });
  await ui.sees('{red-fg}');
  await ui.sees(/\\x1b\[2J.*\\x1b\]0;owned/s);
  await ui.type('j').isOn('東京');
  const rows = ui.screen().split('\n').slice(2, 5);
  expect(new Set(rows.map((row) => widthOf(row.slice(0, row.indexOf('│'))))).size).toBe(1);
  expect(ui.fact('pane_title')).not.toBe('owned');
});

test.each(['xterm-256color', 'tmux-256color', 'screen', 'linux', 'alacritty', 'foot', 'no-such-terminal'])(
  'TERM=%s draws cleanly',
  async (term) => {
    const ui = await open(homeWith('Host a\n'), { env: `TERM=${term}`, size: '60x10' });
    await expect
      .poll(() => ui.screen().replace('▸', '>').replace(/\s+/g, ' ').trim())
      .toBe(
        'sshm 1 host sorted by name / filter NAME HOSTNAME USER PORT TAGS LAST LOGIN > a 22 enter connect / filter a add e edit ? help q quit',
      );
  },
);

test('NO_COLOR has no colour, no theme has a background of ours, and a plain locale gets ASCII', async () => {
  const plain = await open(homeWith(ODD), { env: 'NO_COLOR=1 LANG=C' });
  await plain.type('i').sees('+- plain -');
  expect(plain.screen('-e')).not.toMatch(/\x1b\[(\d+;)*3[0-8]|[^\x00-\x7f]/);
  expect((await open(homeWith(ODD))).screen('-e')).not.toMatch(/\x1b\[(\d+;)*(4[0-8]|3[07])[;m]/);
});

test.runIf(process.platform === 'linux')('idle, it is never woken', async () => {
  const ui = await open(homeWith('Host a\n'));
  const wakeUps = () => /^voluntary_ctxt_switches.*/m.exec(readFileSync(`/proc/${ui.pid()}/status`, 'utf8'))?.[0];
  const sleepsThrough = async () => wakeUps() === (await delay(2000).then(wakeUps));
  await expect.poll(sleepsThrough).toBe(true);
});
