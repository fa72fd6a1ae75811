import { resolve, sep } from 'node:path';
import type { Machine } from '../../../config/machine';
import { expandHome } from '../../../hosts/workspace';
import { completions } from '../../widgets/line-editor';

/** A path as it is typed, or as a terminal pastes a file that was dropped on it: in quotes, or with `\ ` for a blank. */
export function pathFrom(text: string, machine: Machine): string {
  const literal = resolve(expandHome(text, machine.home));
  if (machine.read(literal, 0).kind !== 'missing') return literal;
  const unescaped = machine.platform === 'win32' ? text : text.replace(/\\(.)/g, '$1');
  return resolve(expandHome(/^(['"])(.*)\1$/.exec(text)?.[2] ?? unescaped, machine.home));
}

/** The paths that go on from `text`. Those of folders end in a slash, and dot files wait for their dot. */
export function pathSuggestions(text: string, machine: Machine): string[] {
  const start = text.slice(Math.max(text.lastIndexOf('/'), text.lastIndexOf(sep)) + 1);
  const typedFolder = text.slice(0, text.length - start.length);
  const folder = resolve(expandHome(typedFolder, machine.home));
  const names = machine.list(folder).filter((name) => start || !name.startsWith('.'));
  return completions(start, names.toSorted()).map(
    (name) => typedFolder + name + (machine.read(resolve(folder, name), 0).kind === 'folder' ? '/' : ''),
  );
}
