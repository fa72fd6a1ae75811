// Makes dist/, which bin/sshm.js runs. With --if-stale, only when a source is newer than it.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { version } from '../package.json';
import { bundle, LARGE_LIBRARIES } from './bundle';

const DONE = 'dist/.built';

function isStale(): boolean {
  const built = statSync(DONE, { throwIfNoEntry: false })?.mtimeMs;
  if (!built || readFileSync(DONE, 'utf8') !== process.version) return true;
  const sources = ['src', 'scripts'].flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => path.join(folder, name)),
  );
  return [...sources, 'package.json', 'package-lock.json'].some((file) => statSync(file).mtimeMs > built);
}

/** The loader reads a bundle as Latin-1, which is quickest; esbuild leaves only regular expressions unescaped. */
function escapeNonAscii(file: string): void {
  const escaped = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(file, readFileSync(file, 'utf8').replace(/[^\x00-\x7f]/g, escaped));
}

/** V8 caches only the functions that have run, so the everyday commands are run once first. */
function writeCodeCaches(): void {
  const home = mkdtempSync(path.join(tmpdir(), 'sshm-build-'));
  mkdirSync(path.join(home, '.ssh'));
  writeFileSync(
    path.join(home, '.ssh/config'),
    'Include d/*\n# Tags: a\nHost a b\n User "u"\n Port 2\nHost a*\n User x\n',
  );
  const warmUp = `(async () => {
    const { load, loaded, cacheOf } = require('./bin/sshm.js');
    for (const args of [['search', '-f', 'json'], ['search', 'a'], ['info', 'a'], ['__complete', ''], ['a'], []]) {
      await load('sshm').run(args);
    }
    for (const name of ${JSON.stringify(Object.keys(LARGE_LIBRARIES))}) load(name);
    for (const [name, { script }] of loaded) require('fs').writeFileSync(cacheOf(name), script.createCachedData());
  })()`;
  // With no PATH there is no ssh, so nothing is connected to.
  const env = { HOME: home, APPDATA: home, USERPROFILE: home, PATH: home };
  try {
    execFileSync(process.execPath, ['-e', warmUp], { env, stdio: 'pipe' });
  } finally {
    rmSync(home, { recursive: true });
  }
}

async function main(): Promise<void> {
  if (process.argv.includes('--if-stale') && !isStale()) return;
  rmSync('dist', { recursive: true, force: true });
  const entryPoints = { sshm: 'src/main.ts', ...LARGE_LIBRARIES };
  await bundle({ version, releaseUrl: '', isStandalone: false }, Object.keys(LARGE_LIBRARIES), {
    entryPoints,
    outdir: 'dist',
    banner: { js: '(function (module, exports, require) {' },
    footer: { js: '})' },
  });
  for (const name of Object.keys(entryPoints)) escapeNonAscii(`dist/${name}.js`);
  writeCodeCaches();
  writeFileSync(DONE, process.version);
}

void main();
