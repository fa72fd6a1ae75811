// How this sshm was installed, and how a standalone one replaces itself.
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, mkdtempSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { causeOf, SshmError } from '../errors';
import { capture } from '../ssh/capture';
import { STAMP } from '../stamp';
import { attempt } from '../store/machine';
import { realWritePath, writeDurably } from '../store/write';
import { download, type Release } from './release';
import { archiveName } from './version';

/** What to run instead, where something else looks after this sshm. */
export function managedUpdate(): string | undefined {
  if (!STAMP.isStandalone) {
    const isCheckout = existsSync(join(dirname(realWritePath(process.argv[1] ?? '.')), '..', 'src'));
    if (isCheckout) return 'This sshm runs from its source. Update it with: git pull && npm run build';
    return 'This sshm was installed with npm. Update it with: npm install -g SOURCE, the tarball or git URL that it came from';
  }
  if (/[\\/]Cellar[\\/]/.test(process.execPath))
    return 'This sshm was installed with Homebrew. Update it with: brew upgrade sshm';
  const packaged = attempt(() => readFileSync('/var/lib/dpkg/info/sshm.list', 'utf8').split('\n'));
  if (packaged?.includes(process.execPath))
    return 'This sshm came in a .deb. Get the new one, then: sudo apt install ./sshm_VERSION_ARCH.deb';
  return undefined;
}

async function verifiedArchive({ base }: Release, name: string): Promise<Buffer> {
  const sums = (await download(`${base}/checksums.txt`, 30_000)).toString().split('\n');
  const wanted = sums.map((line) => line.trim().split(/\s+\*?/)).find(([, file]) => file === name)?.[0];
  if (!wanted) throw new SshmError(`That release has no ${name}.`);
  const archive = await download(`${base}/${name}`, 600_000);
  if (createHash('sha256').update(archive).digest('hex') !== wanted)
    throw new SshmError(`The checksum of ${name} is wrong. Nothing was changed.`);
  return archive;
}

export async function replaceSelf(release: Release): Promise<void> {
  const self = process.execPath;
  const isWindows = process.platform === 'win32';
  const name = archiveName(process.platform, process.arch);
  const program = isWindows ? 'sshm.exe' : 'sshm';
  const archive = await verifiedArchive(release, name);
  let folder: string | undefined;
  try {
    // Beside the binary, so that the rename stays on one file system.
    folder = mkdtempSync(join(dirname(self), '.sshm-update-'));
    writeFileSync(join(folder, name), archive);
    const unpacked = await capture('tar', ['-xf', join(folder, name), '-C', folder, program], { timeoutMs: 120_000 });
    if (unpacked.code) throw new Error(unpacked.stderr.trim());
    const fresh = join(folder, program);
    writeDurably(fresh, readFileSync(fresh));
    chmodSync(fresh, statSync(self).mode);
    if (!(await capture(fresh, ['--version'])).stdout.includes(release.version))
      throw new Error('the new one does not run here');
    // Windows lets a running program be renamed, but not replaced.
    if (isWindows) renameSync(self, `${self}.old`);
    renameSync(fresh, self);
  } catch (error) {
    throw new SshmError(`Cannot replace ${self}: ${causeOf(error).replace(/\.$/, '')}. It is unchanged.`);
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}
