// Runs one of the project's TypeScript scripts, installing the dependencies first if they are missing or outdated.
// It is plain JavaScript because it must work on a fresh clone.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compileFunction } from 'node:vm';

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
  // It runs from memory, so that a user who may only read the checkout can run it too.
  const require = createRequire(join(root, 'package.json'));
  compileFunction(outputFiles[0].text, ['require', 'module', 'exports'], { filename: script })(require, {}, {});
}
