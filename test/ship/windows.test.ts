import { execFileSync, spawnSync } from 'node:child_process';
import { closeSync, mkdirSync, openSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { tryPrograms } from '../../scripts/system-packages';
import { archiveName } from '../../src/update/version';
import { homeWith, ROOT } from '../support/home';

const CONFIG = '# Mine\r\nHost old\r\n  HostName 127.0.0.2\r\n';

test("the Windows executable's commands work under Wine", async ({ skip }) => {
  const obstacle =
    process.platform === 'linux' && process.arch === 'x64'
      ? tryPrograms(['wine', 'unzip'])
      : 'It needs Linux on x86_64.';
  if (obstacle) {
    process.stderr.write(`\nWARNING: THE WINDOWS EXECUTABLE WAS NOT RUN. ${obstacle}\n\n`);
    skip(obstacle);
  }
  const home = homeWith();
  const drive = `${home.dir}/wine/drive_c`;
  // Without Mono and Gecko, which Wine would offer to download.
  const env = { ...home.env, WINEPREFIX: `${home.dir}/wine`, WINEDEBUG: '-all', WINEDLLOVERRIDES: 'mscoree,mshtml=' };
  onTestFinished(() => {
    for (const flag of ['-k', '-w']) spawnSync('wineserver', [flag], { env });
  });
  // Output goes to a file: Wine's background processes would hold a pipe open.
  const wine = (args, cwd = home.dir) => {
    const file = openSync(`${home.dir}/output`, 'w');
    const { status } = spawnSync('wine', args, { env, cwd, stdio: ['ignore', file, file], timeout: 120_000 });
    closeSync(file);
    return { status, output: readFileSync(`${home.dir}/output`, 'utf8') };
  };
  const sshm = (...args) => {
    const { status, output } = wine(['C:\\sshm\\sshm.exe', ...args], `${drive}/sshm`);
    expect(status, output).toBe(0);
    return output;
  };

  const out = `${home.dir}/out`;
  execFileSync('npm', ['run', '-s', 'release', '--', '--snapshot', '--target', 'win32-x64', '--out', out], {
    cwd: ROOT,
    stdio: 'pipe',
  });
  expect(wine(['winecfg', '-v', 'win10'])).toMatchObject({ status: 0 });
  execFileSync('unzip', ['-q', `${out}/${archiveName('win32', 'x64')}`, '-d', `${drive}/sshm`]);
  const user = /C:\\users\\(.+)/i.exec(wine(['cmd', '/c', 'echo', '%USERPROFILE%']).output)?.[1];
  const config = `${drive}/users/${user}/.ssh/config`;
  mkdirSync(`${drive}/users/${user}/.ssh`);
  writeFileSync(config, CONFIG);
  const { ino } = statSync(config);

  sshm('add', 'web', '127.0.0.3', '--user', 'kim');
  // It is still the same file, so it has kept its ACL.
  expect(statSync(config).ino).toBe(ino);
  const added = readFileSync(config, 'utf8');
  expect(added).toMatch(/^Host web\r\n/m);
  expect(sshm('search', '-f', 'simple').split(/\s+/)).toEqual(expect.arrayContaining(['old', 'web']));
  sshm('edit', 'web', '--port', '2222');
  expect(sshm('explain', 'web')).toMatch(/port +2222/i);
  sshm('undo');
  expect(readFileSync(config, 'utf8')).toBe(added);
  writeFileSync(config, `${added}\r\nHost *\r\n  ServerAliveInterval 30\r\n`);
  expect(sshm('defaults')).toContain('ServerAliveInterval');
  writeFileSync(config, `${CONFIG}  Prot 22\r\n`);
  expect(wine(['C:\\sshm\\sshm.exe', 'doctor'], `${drive}/sshm`)).toMatchObject({
    status: 1,
    output: expect.stringMatching(/Prot/i),
  });
}, 300_000);
