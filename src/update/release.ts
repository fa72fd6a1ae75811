// The folder's entry. A release address is a page of releases as GitHub lays them out, or one release's own folder.
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { causeOf, SshmError } from '../errors';
import { releaseUrl } from './version';

export interface Release {
  readonly version: string;
  /** Where its files are. */
  readonly base: string;
}

export async function download(url: string, timeoutMs: number): Promise<Buffer> {
  try {
    if (!/^https?:/.test(url)) return await readFile(url.startsWith('file:') ? fileURLToPath(url) : url);
    const response = await fetch(url, { signal: AbortSignal.timeout(timeoutMs) });
    if (!response.ok) throw new Error(`HTTP ${response.status}`);
    return Buffer.from(await response.arrayBuffer());
  } catch (error) {
    throw new SshmError(`Cannot get ${url}: ${causeOf((error as Error).cause ?? error)}.`);
  }
}

export async function latestRelease(): Promise<Release> {
  const url = releaseUrl();
  if (!url)
    throw new SshmError(
      'This build has no release address. Set SSHM_RELEASE_URL to the page or folder of the releases.',
    );
  const at = async (base: string): Promise<Release> => {
    const version = (await download(`${base}/version.txt`, 10_000)).toString().trim();
    if (!/^\d+\.\d+\.\d+(-[\w.-]+)?$/.test(version))
      throw new SshmError(`${base}/version.txt does not hold a version.`);
    return { version, base };
  };
  return at(`${url}/latest/download`).catch(() => at(url));
}
