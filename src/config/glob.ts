// glob(3), as Include uses it. It is ours because it must see files that a planned change has not written yet, and
// because the glob libraries add braces, `**` and an order of their own.
import path from 'node:path';
import type { Machine } from './machine';
import { matchTokens } from './pattern';

const TOKEN = /\\.|\[[!^]?\]?(?:\[:\w+:\]|[^\]])*\]|./gs;

const NAMED_CLASSES: Record<string, string> = {
  alnum: 'a-zA-Z0-9',
  alpha: 'a-zA-Z',
  digit: '0-9',
  lower: 'a-z',
  upper: 'A-Z',
  xdigit: '0-9a-fA-F',
};

export function isGlob(text: string): boolean {
  return /[*?[]/.test(text);
}

function inClass(token: string, char: string): boolean {
  const negated = token[1] === '!';
  const members = token
    .slice(negated ? 2 : 1, -1)
    .replace(/\[:(\w+):\]/g, (_, name: string) => NAMED_CLASSES[name] ?? '');
  const ranges = members.match(/.-.|./gs) ?? [];
  return ranges.some((range) => range.charAt(0) <= char && char <= range.charAt(range.length - 1)) !== negated;
}

export function segmentMatcher(segment: string): (name: string) => boolean {
  const tokens: string[] = segment.match(TOKEN) ?? [];
  const accepts = (index: number, char: string): boolean => {
    const token = tokens[index] as string;
    if (token.length === 1) return token === '?' || token === char;
    return token.startsWith('[') ? inClass(token, char) : token[1] === char;
  };
  return (name) =>
    (!name.startsWith('.') || segment.startsWith('.')) &&
    matchTokens(name, tokens.length, (index) => tokens[index] === '*', accepts);
}

const segmentsOf = (pattern: string): string[] => pattern.split(path.sep === '/' ? '/' : /[\\/]/);

/** The paths that an absolute pattern may stand for, sorted. Parts without wildcards are not looked up. */
export function expandGlob(pattern: string, machine: Machine, onListed: (entries: number) => void): string[] {
  const [root = '', ...segments] = segmentsOf(pattern);
  let paths = [root];
  for (const segment of segments) {
    if (!isGlob(segment)) {
      paths = paths.map((folder) => folder + path.sep + segment.replace(/\\(.)/g, '$1'));
      continue;
    }
    const matches = segmentMatcher(segment);
    paths = paths.flatMap((folder) => {
      const names = machine.list(folder + path.sep);
      onListed(names.length + 1);
      return names.filter(matches).map((name) => folder + path.sep + name);
    });
  }
  return paths.sort();
}

export function globCovers(pattern: string, file: string): boolean {
  const segments = segmentsOf(path.normalize(pattern));
  const names = segmentsOf(file);
  return segments.length === names.length && segments.every((part, at) => segmentMatcher(part)(names[at] as string));
}
