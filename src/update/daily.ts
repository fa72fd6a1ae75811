// The table's look for a newer release. It runs in a process of its own, so neither start nor exit waits for it.
import { spawn } from 'node:child_process';
import type { Machine } from '../config/machine';
import { STAMP } from '../stamp';
import { selfCommand } from '../store/process';
import { recall, remember } from '../store/settings';
import { isNewerStable, releaseUrl } from './version';

const DAY_MS = 86_400_000;

export function lookForNewerRelease(machine: Machine, onNewer: (version: string) => void): void {
  if (!STAMP.isRelease || !releaseUrl()) return;
  const tellIfNewer = (): void => {
    const { latest_version: latest } = recall(machine);
    if (typeof latest === 'string' && isNewerStable(latest)) onNewer(latest);
  };
  tellIfNewer();
  const isDue = !(Math.abs(Date.now() - Date.parse(`${recall(machine).update_checked_at}`)) < DAY_MS);
  // Noted first: if it cannot be, every start would ask again.
  if (!isDue || !remember(machine, { update_checked_at: new Date().toISOString() })) return;
  const [program = '', ...args] = selfCommand();
  spawn(program, [...args, '--read-only', '__latest'], { detached: true, stdio: 'ignore', windowsHide: true })
    .on('error', () => {})
    .on('exit', tellIfNewer)
    .unref();
}
