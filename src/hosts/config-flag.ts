import { join } from 'node:path';
import { shortPath } from '../config/model';
import type { ConfigSource } from '../config/read';
import { shellWord } from '../text/words';

/** ` -c FILE`, for a suggested command that would otherwise read another config. */
export function configFlag({ path, machine }: ConfigSource): string {
  if (path === join(machine.home, '.ssh', 'config')) return '';
  return ` -c ${shellWord(path) === path ? shortPath(path, machine.home) : shellWord(path)}`;
}
