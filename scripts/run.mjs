// Runs one of the project's TypeScript scripts, installing the dependencies first if they are missing or outdated.
// It is plain JavaScript because it must work on a fresh clone.
import { spawnSync } from 'node:child_process';

import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const root = dirname(dirname(fileURLToPath(import.meta.url)));
process.chdir(root);

const changedAt = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
if (
  !existsSync('node_modules/esbuild') ||
  changedAt('node_modules/.package-lock.json') + 5000 < changedAt('package-lock.json')
) {
  console.error('Installing dependencies…');
  // An outer `npm install -g` or `npm pack --dry-run` hands its flags down through the environment.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_config_(global|location|prefix|omit|dry_run)$/i.test(name)),
  );
  const args = ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  const { status } = spawnSync('npm', args, { stdio: ['ignore', 2, 2], env, shell: process.platform === 'win32' });
  if (status !== 0) process.exit(status ?? 1);
}

const [script] = process.argv.splice(2, 1);
if (script) {
  const { build } = await import('esbuild');
  const { outputFiles } = await build({
    entryPoints: [script],
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'cjs',
    loader: { '.bash': 'text', '.zsh': 'text', '.fish': 'text', '.ps1': 'text' },
    write: false,
  });
  const compiled = join(root, 'node_modules', `.${basename(dirname(script))}-${basename(script, '.ts')}.cjs`);
  // Left alone when it is current, so that two runs at once do not read a half-written file.
  if (!existsSync(compiled) || readFileSync(compiled, 'utf8') !== outputFiles[0].text) {
    writeFileSync(compiled, outputFiles[0].text);
  }
  await import(pathToFileURL(compiled));
}
