// The files that are published: archives, .debs, installers, the formula, the notes and the checksums.
import { createHash } from 'node:crypto';
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { LICENCES } from '../scripts/dist';
import { archiveName } from '../src/update/version';
import { formula } from './formula';
import { releaseNotes } from './notes';
import { binaryOf, distOf, type Plan, programName, SETTINGS, type Target } from './settings';
import { run } from './shell';

type Tree = Record<string, Buffer | string>;

function staged(plan: Plan, tree: Tree, executable: string): string {
  const root = path.join(plan.work, 'stage');
  rmSync(root, { recursive: true, force: true });
  for (const [name, content] of Object.entries(tree)) {
    mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    writeFileSync(path.join(root, name), content);
  }
  chmodSync(path.join(root, executable), 0o755);
  return root;
}

const COMPLETIONS: { file: string; deb?: string }[] = Object.values(SETTINGS.completions);
const completion = (file: string): Buffer => readFileSync(`src/cli/completions/${file}`);

function makeArchive(plan: Plan, target: Target): void {
  const tree: Tree = {
    [programName(target)]: readFileSync(binaryOf(plan, target)),
    LICENSE: readFileSync('LICENSE'),
    [LICENCES]: readFileSync(`${distOf(plan)}/${LICENCES}`),
    'man/sshm.1': readFileSync(`${distOf(plan)}/sshm.1`),
    ...Object.fromEntries(COMPLETIONS.map(({ file }) => [`completions/${file}`, completion(file)])),
  };
  const archive = path.join(plan.out, archiveName(target.platform, target.arch));
  const cwd = staged(plan, tree, programName(target));
  if (archive.endsWith('.zip')) run('zip', ['-qX', archive, ...Object.keys(tree)], { cwd });
  else run('tar', ['--owner=0', '--group=0', '-czf', archive, ...Object.keys(tree)], { cwd });
}

function makeDeb(plan: Plan, target: Target, architecture: string): void {
  const binary = readFileSync(binaryOf(plan, target));
  const control = {
    Package: 'sshm',
    // Debian sorts a pre-release before its release by the tilde.
    Version: plan.version.replace('-', '~'),
    Architecture: architecture,
    Maintainer: SETTINGS.maintainer,
    'Installed-Size': Math.ceil(binary.length / 1024),
    Depends: SETTINGS.deb.depends,
    Section: SETTINGS.deb.section,
    Priority: 'optional',
    Homepage: SETTINGS.homepage,
    Description: SETTINGS.description,
  };
  const tree: Tree = {
    'DEBIAN/control': Object.entries(control)
      .map(([key, value]) => (value ? `${key}: ${value}\n` : ''))
      .join(''),
    'usr/bin/sshm': binary,
    'usr/share/doc/sshm/copyright': `${readFileSync('LICENSE')}\n${readFileSync(`${distOf(plan)}/${LICENCES}`)}`,
    'usr/share/man/man1/sshm.1.gz': gzipSync(readFileSync(`${distOf(plan)}/sshm.1`)),
    ...Object.fromEntries(COMPLETIONS.flatMap(({ file, deb }) => (deb ? [[deb, completion(file)]] : []))),
  };
  const file = path.join(plan.out, `sshm_${plan.version}_${architecture}.deb`);
  run('dpkg-deb', ['--root-owner-group', '-Zgzip', '-z6', '--build', staged(plan, tree, 'usr/bin/sshm'), file]);
}

export function makePackages(plan: Plan): void {
  const { out } = plan;
  const write = (name: string, content: string): void => writeFileSync(path.join(out, name), content);
  const sha256 = (name: string): string =>
    createHash('sha256')
      .update(readFileSync(path.join(out, name)))
      .digest('hex');
  process.umask(0o022);
  mkdirSync(out, { recursive: true });
  const installers = SETTINGS.installers.map((file) => path.basename(file));
  const isOurs = (name: string): boolean => /^sshm_.*\.(gz|zip|deb)$/.test(name) || installers.includes(name);
  for (const name of readdirSync(out).filter(isOurs)) rmSync(path.join(out, name));
  for (const target of plan.targets) {
    makeArchive(plan, target);
    if (target.deb) makeDeb(plan, target, target.deb);
  }
  for (const file of SETTINGS.installers) {
    write(
      path.basename(file),
      readFileSync(file, 'utf8').replace(/(?<=(STAMPED_URL=|StampedUrl = ))''/, () => `'${plan.releaseUrl}'`),
    );
  }
  write('version.txt', `${plan.version}\n`);
  write('sshm.rb', formula(plan, sha256));
  write('release-notes.md', releaseNotes(plan.version));
  write(
    'checksums.txt',
    readdirSync(out)
      .filter(isOurs)
      .sort()
      .map((name) => `${sha256(name)}  ${name}\n`)
      .join(''),
  );
  rmSync(path.join(plan.work, 'stage'), { recursive: true });
}
