// `npm run release`: carries out release.json, in the steps build, sign, package and publish.
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { Command, Option } from 'commander';
import { version as packageVersion } from '../package.json';
import { requirePrograms } from '../scripts/system-packages';
import { causeOf } from '../src/errors';
import { buildBinaries, signBinaries, unsigned } from './binaries';
import { git } from './notes';
import { makePackages } from './packages';
import { idOf, type Plan, RELEASE_URL, SETTINGS } from './settings';
import { run } from './shell';

interface Options {
  readonly snapshot?: boolean;
  readonly as?: string;
  readonly target?: readonly string[];
  readonly step?: string;
  readonly out: string;
}

function planFrom({ snapshot, as, target, out }: Options): Plan {
  const releaseUrl = (process.env.SSHM_RELEASE_URL || RELEASE_URL).replace(/\/+$/, '');
  if (/['"\\$#\s]/.test(releaseUrl))
    throw new Error('The release address holds a character that the installers cannot.');
  if (!snapshot) {
    if (!releaseUrl) throw new Error('Set "homepage" in release/release.json first, or pass --snapshot.');
    if (as || target) throw new Error('--as and --target are for snapshots.');
    if (!git('tag', '--points-at', 'HEAD')?.split('\n').includes(`v${packageVersion}`))
      throw new Error(`HEAD is not tagged v${packageVersion}.`);
    if (git('status', '--porcelain')) throw new Error('There are uncommitted changes.');
  }
  const version =
    as ??
    (snapshot ? `${packageVersion}-snapshot.g${git('rev-parse', '--short', 'HEAD') ?? 'unknown'}` : packageVersion);
  if (!/^\d+\.\d+\.\d+(-[\w.]+)?$/.test(version)) throw new Error(`"${version}" is not a version.`);
  const targets = SETTINGS.targets.filter((each) => !target || target.includes(idOf(each)));
  return { version, releaseUrl, targets, out: path.resolve(out), work: path.resolve('release/.work') };
}

function publish(plan: Plan): void {
  if (unsigned(plan).length)
    throw new Error('The macOS binaries are not signed, and would not start. Push the tag: the workflow signs them.');
  const notes = path.join(plan.out, 'release-notes.md');
  const files = readdirSync(plan.out)
    .map((name) => path.join(plan.out, name))
    .filter((file) => file !== notes);
  const flags = [
    '--verify-tag',
    '--title',
    `sshm ${plan.version}`,
    '--notes-file',
    notes,
    ...(plan.version.includes('-') ? ['--prerelease'] : []),
  ];
  run('gh', ['release', 'create', `v${plan.version}`, ...flags, ...files]);
}

async function main(): Promise<void> {
  const options = new Command('npm run release --')
    .option('--snapshot', 'publish nothing; needs no tag and no address')
    .option('--as <version>', "a snapshot's version")
    .addOption(new Option('--target <ids...>', 'only these targets of a snapshot').choices(SETTINGS.targets.map(idOf)))
    .addOption(new Option('--step <step>', 'only this step').choices(['build', 'sign', 'package', 'publish']))
    .option('--out <folder>', 'where the files go', 'release/out')
    .parse()
    .opts<Options>();
  const plan = planFrom(options);
  const isDue = (step: string): boolean => (options.step ?? step) === step;
  if (isDue('build') || isDue('package')) requirePrograms(['zip', 'dpkg-deb']);
  if (isDue('build')) await buildBinaries(plan);
  if (isDue('sign')) signBinaries(plan);
  if (isDue('package')) {
    makePackages(plan);
    console.error(`sshm ${plan.version} is in ${options.out}.`);
  }
  if (isDue('publish') && !options.snapshot) publish(plan);
}

main().catch((error) => {
  console.error(`release: ${causeOf(error)}`);
  process.exitCode = 1;
});
