import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { findProgram } from '../../src/store/machine';
import { archiveName } from '../../src/update/version';
import { homeWith, ROOT, tempFolder } from '../support/home';
import { open } from '../support/terminal';
import { expectToWork } from './works';

const [OLD, NEW] = ['8.0.0', '8.1.0'];
const ARCHIVE = archiveName(process.platform, process.arch);
const TOOLS = 'sh uname mktemp curl awk sha256sum cut sed tar gzip chmod mkdir mv rm cp cat dirname head ssh'.split(
  ' ',
);
const site = tempFolder();
const NO_NODE = path.join(site, 'tools');
let url;
let requests: string[] = [];
let fault: 'corrupt' | 'cut' | 'hang' | undefined;

// Laid out as GitHub's releases are.
const server = createServer((request, response) => {
  requests.push(request.url ?? '');
  const file = path.join(site, (request.url ?? '').replace('/latest/download', `/download/v${NEW}`));
  if (fault === 'hang') return;
  if (!existsSync(file)) return void response.writeHead(404).end();
  const bytes = readFileSync(file);
  const isHit = file.endsWith(ARCHIVE);
  if (isHit && fault === 'corrupt') bytes[1000] ^= 1;
  response.writeHead(200, { 'content-length': bytes.length });
  if (isHit && fault === 'cut') response.write(bytes.subarray(0, 1000), () => response.destroy());
  else response.end(bytes);
});

const release = (...args) =>
  execFileSync('npm', ['run', '-s', 'release', '--', ...args], {
    cwd: ROOT,
    env: { ...process.env, SSHM_RELEASE_URL: url },
    stdio: 'pipe',
  });

beforeAll(async () => {
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  for (const version of [OLD, NEW]) {
    release(
      '--snapshot',
      '--as',
      version,
      '--target',
      `${process.platform}-${process.arch}`,
      '--out',
      `${site}/download/v${version}`,
    );
  }
  mkdirSync(NO_NODE);
  for (const tool of TOOLS) symlinkSync(findProgram(tool) as string, path.join(NO_NODE, tool));
});
beforeEach(() => {
  [requests, fault] = [[], undefined];
});
afterAll(() => {
  server.closeAllConnections();
  server.close();
  rmSync(site, { recursive: true });
});

function shell(home, line, env = {}): Promise<{ status; output: string }> {
  const child = spawn('/bin/sh', ['-c', `{ ${line}; } 2>&1`], {
    env: { ...home.env, PATH: NO_NODE, ...env },
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  let output = '';
  child.stdout.on('data', (text) => (output += text));
  return new Promise((resolve) => child.on('close', (status) => resolve({ status, output })));
}

const install = (home, env = {}, args = '') =>
  shell(home, `curl -fsS ${url}/latest/download/unix.sh | sh -s -- ${args}`, env);
const binaryIn = (home) => home.path('../.local/bin/sshm');
const versionIn = (home) => execFileSync(binaryIn(home), ['--version'], { encoding: 'utf8' }).trim().split(' ').at(-1);

async function homeWithOld() {
  const home = homeWith('Host a\n');
  expect(await install(home, { SSHM_VERSION: `v${OLD}` })).toMatchObject({ status: 0 });
  requests = [];
  return home;
}

test('the release has its archive, .deb, formula, notes and checksums', () => {
  const cwd = `${site}/download/v${NEW}`;
  const run = (program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8' });
  const deb = readdirSync(cwd).find((name) => name.endsWith('.deb'));
  expect(run('sha256sum', '-c', 'checksums.txt')).toContain(`${ARCHIVE}: OK`);
  expect(run('tar', '-tzf', ARCHIVE).split('\n')).toEqual(
    expect.arrayContaining(['sshm', 'LICENSE', 'man/sshm.1', 'completions/sshm.zsh']),
  );
  expect(run('dpkg-deb', '-c', deb)).toMatch(/rwxr-xr-x root\/root .*usr\/bin\/sshm.*man1\/sshm.1.gz/s);
  expect(run('dpkg-deb', '-f', deb, 'Version')).toBe(`${NEW}\n`);
  expect(run('cat', 'sshm.rb')).toContain(
    `url "${url}/download/v${NEW}/${ARCHIVE}"\n      sha256 "${run('sha256sum', ARCHIVE).split(' ')[0]}"`,
  );
  expect(run('cat', 'release-notes.md')).toMatch(/^# sshm 8.1.0\n\nChanges/);
});

describe('install/unix.sh', () => {
  test('is clean under shellcheck', () => {
    expect(spawnSync('shellcheck', ['-s', 'sh', `${ROOT}/install/unix.sh`], { encoding: 'utf8' })).toMatchObject({
      status: 0,
      stdout: '',
    });
  });

  test('piped from loopback, installs a binary that works with no Node on the PATH', async () => {
    const home = homeWith();
    expect(await install(home)).toMatchObject({
      status: 0,
      output: expect.stringMatching(/Installed sshm 8.1.0.*not on your PATH/s),
    });
    await expectToWork(home, binaryIn(home), NO_NODE);
  });

  test('upgrades, reinstalls only when forced, and uninstalls', async () => {
    const home = await homeWithOld();
    await install(home);
    const { ino } = statSync(binaryIn(home));
    expect([versionIn(home), (await install(home)).output]).toEqual([NEW, expect.stringContaining('already')]);
    await install(home, { FORCE_INSTALL: 'true' });
    expect(statSync(binaryIn(home)).ino).not.toBe(ino);
    await install(home, {}, '--uninstall');
    expect(readdirSync(path.dirname(binaryIn(home)))).toEqual([]);
  });

  test('installs from a local folder into INSTALL_DIR', async () => {
    const home = homeWith();
    await shell(home, `sh ${ROOT}/install/unix.sh --from ${site}/download/v${OLD}`, {
      INSTALL_DIR: `${home.dir}/my tools`,
    });
    expect([readdirSync(`${home.dir}/my tools`), requests]).toEqual([['sshm'], []]);
  });

  test('leaves the old install working after any failure', async () => {
    const home = await homeWithOld();
    const fails = async (message, env = {}) =>
      expect(await install(home, env)).toMatchObject({ status: 1, output: expect.stringContaining(message) });
    fault = 'corrupt';
    await fails('checksum');
    fault = 'cut';
    await fails('could not download');
    await fails('found no release 7.0.0', { SSHM_VERSION: '7.0.0' });
    home.fake('uname', 'echo Plan9');
    await fails('no binary for Plan9', { PATH: `${home.dir}/bin:${NO_NODE}` });
    expect([versionIn(home), readdirSync(path.dirname(binaryIn(home)))]).toEqual([OLD, ['sshm']]);
  });

  test('does nothing when it is cut off', async () => {
    const home = homeWith();
    const script = `${site}/download/v${NEW}/unix.sh`;
    const { size } = statSync(script);
    const cuts = [
      ...Array.from({ length: 40 }, (_, at) => Math.floor((size * at) / 40)),
      ...Array.from({ length: 14 }, (_, at) => size - 2 - at),
    ];
    for (const cut of cuts) await shell(home, `head -c ${cut} ${script} | sh`);
    expect([readdirSync(home.dir), requests]).toEqual([[], []]);
  });
});

describe('updates', () => {
  test('sshm update replaces the binary, unless the checksum is wrong', async () => {
    const home = await homeWithOld();
    const update = (args = '') => shell(home, `${binaryIn(home)} update ${args}`);
    expect((await update('--check')).output).toContain('8.1.0 is out');
    fault = 'corrupt';
    expect([await update(), versionIn(home)]).toEqual([
      { status: 1, output: expect.stringContaining('checksum') },
      OLD,
    ]);
    fault = undefined;
    expect([(await update()).status, versionIn(home), (await update()).output]).toEqual([
      0,
      NEW,
      expect.stringContaining('up to date'),
    ]);
    expect(readdirSync(path.dirname(binaryIn(home)))).toEqual(['sshm']);
  });

  test("Homebrew's copy is left to Homebrew", async () => {
    const home = await homeWithOld();
    mkdirSync(`${home.dir}/Cellar`);
    copyFileSync(binaryIn(home), `${home.dir}/Cellar/sshm`);
    expect((await shell(home, `${home.dir}/Cellar/sshm update`)).output).toContain('brew upgrade sshm');
  });

  test('the table looks once a day, and not when told not to', async () => {
    const home = await homeWithOld();
    const visit = async (args: string[], text) => {
      const ui = await open(home, { program: [binaryIn(home)], args });
      await ui.type('n').sees(text);
      await ui.type('q').sees('ended 0');
    };
    await visit(['--no-update-check'], '1 host');
    home.write(home.own('config.json'), '{"check_for_updates": false}');
    await visit([], '1 host');
    expect(home.read(home.own('state.json'))).not.toContain('update');
    home.write(home.own('config.json'), '{}');
    await visit([], '8.1.0 is out');
    await visit([], '8.1.0 is out');
    expect(requests).toEqual(['/latest/download/version.txt']);
  });

  test('a server that never answers does not hold up the exit', async () => {
    const home = await homeWithOld();
    fault = 'hang';
    const ui = await open(home, { program: [binaryIn(home)] });
    await expect.poll(() => requests).toHaveLength(1);
    await ui.type('q').sees('ended 0');
    expect(requests).toHaveLength(1);
    server.closeAllConnections();
  });
});
