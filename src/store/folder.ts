import { mkdirSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import type { Machine } from '../config/machine';

/** Where sshm keeps its own files. */
export function sshmFolder({ env, home, platform }: Machine): string {
  if (platform === 'win32') return join(env.APPDATA ?? join(home, 'AppData', 'Roaming'), 'sshm');
  return join(
    env.XDG_CONFIG_HOME && isAbsolute(env.XDG_CONFIG_HOME) ? env.XDG_CONFIG_HOME : join(home, '.config'),
    'sshm',
  );
}

export function makePrivateFolder(folder: string): void {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
}

/** There only while a change is being written, or after one was interrupted. */
export function pendingFile(folder: string): string {
  return join(folder, 'pending.json');
}
