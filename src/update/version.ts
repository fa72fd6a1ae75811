import { STAMP } from '../stamp';

/** Empty where this build has no address. */
export function releaseUrl(env = process.env): string {
  return (env.SSHM_RELEASE_URL || STAMP.releaseUrl).replace(/\/+$/, '');
}

/** A pre-release is never offered; its own stable release is newer than it. */
export function isNewerStable(candidate: string, current = STAMP.version): boolean {
  if (!/^\d+\.\d+\.\d+$/.test(candidate)) return false;
  const [theirs = [], ours = []] = [candidate, current].map((version) => version.split(/[.-]/, 3).map(Number));
  const difference = theirs.map((part, at) => part - (ours[at] ?? 0)).find(Boolean);
  return difference === undefined ? current.includes('-') : difference > 0;
}

/** As the Go sshm's archives are named. */
export function archiveName(platform: string, arch: string): string {
  const system = { linux: 'Linux', darwin: 'Darwin', win32: 'Windows' }[platform] ?? platform;
  return `sshm_${system}_${arch === 'x64' ? 'x86_64' : arch}.${platform === 'win32' ? 'zip' : 'tar.gz'}`;
}
