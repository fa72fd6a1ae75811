// Whether the files are still the ones that a config was read from.
import { dirname } from 'node:path';
import { expandGlob, isGlob } from '../config/glob';
import type { Config } from '../config/model';
import { LIMITS } from '../config/read';

function includedPaths(config: Config): string[] {
  const patterns = new Set(config.includes.filter(({ isSystem }) => !isSystem).map(({ pattern }) => pattern));
  return [...patterns].flatMap((pattern) => expandGlob(pattern, config.machine, () => {}));
}

export function isCurrent(config: Config): boolean {
  const known = new Map(config.files.map((file) => [file.realPath, file]));
  const found = new Set<string>();
  for (const file of [config.path, ...includedPaths(config)]) {
    const read = config.machine.read(file, LIMITS.bytes);
    if (read.kind === 'too-large') return false;
    if (read.kind !== 'file') continue;
    if (!known.get(read.realPath)?.bytes.equals(read.bytes)) return false;
    found.add(read.realPath);
  }
  return found.size === known.size;
}

/** The folders in which a change can change the config: those of its files, and those that its globs look into. */
export function foldersOf(config: Config): Set<string> {
  const { machine } = config;
  const folders = new Set(config.files.map(({ realPath }) => dirname(realPath)));
  for (const pattern of new Set([config.path, ...config.includes.map((site) => site.pattern)])) {
    for (let above = dirname(pattern); ; above = dirname(above)) {
      const there = expandGlob(above, machine, () => {}).filter((each) => machine.read(each, 0).kind === 'folder');
      for (const folder of there) folders.add(folder);
      if ((there.length && !isGlob(above)) || above === dirname(above)) break;
    }
  }
  return folders;
}
