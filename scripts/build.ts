// Makes dist/, which bin/sshm.js runs. With --if-stale, only when a source is newer than it.
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { version } from '../package.json';
import { RELEASE_URL } from '../release/settings';
import { makeDist } from './dist';

const DONE = 'dist/.built';

function isStale(): boolean {
  const built = statSync(DONE, { throwIfNoEntry: false })?.mtimeMs;
  if (!built || readFileSync(DONE, 'utf8') !== process.version) return true;
  const sources = ['src', 'scripts'].flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => path.join(folder, name)),
  );
  return [...sources, 'package.json', 'package-lock.json', 'release/release.json'].some(
    (file) => statSync(file).mtimeMs > built,
  );
}

async function main(): Promise<void> {
  if (process.argv.includes('--if-stale') && !isStale()) return;
  await makeDist('dist', { version, releaseUrl: RELEASE_URL, isRelease: RELEASE_URL !== '', isStandalone: false });
  writeFileSync(DONE, process.version);
}

void main();
