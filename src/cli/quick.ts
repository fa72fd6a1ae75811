// Logging in and searching, written in the plain way, start without commander and the rest of the program, which is a
// bundle of its own. Anything else, mistakes included, is left to them.
import { existsSync } from 'node:fs';
import { openWorkspace } from '../hosts/workspace';
import { pendingFile, sshmFolder } from '../store/folder';
import type { Runnable } from './invocation';
import { commandNamed, type Outline, optionNamed } from './outline';

const QUICK: Record<string, () => Promise<Runnable>> = {
  connect: () => import('./commands/connect'),
  search: () => import('./commands/search'),
};

/** Gives the exit code, or nothing where the command line is not for here. */
export async function runQuickly(argv: readonly string[], outline: Outline): Promise<number | undefined> {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const afterDashes = argv.slice(end + 1);
  const options: Record<string, unknown> = {};
  const args: string[] = [];
  let command: Outline | undefined;
  for (let at = 0; at < end; at++) {
    const word = argv[at] as string;
    if (word.startsWith('-')) {
      const option = optionNamed(command ? [outline, command] : [outline], word);
      const value = option?.value ? argv[++at] : !word.startsWith('--no-');
      if (!option || option.key === 'version' || at >= end || (option.choices && !option.choices.includes(`${value}`)))
        return undefined;
      options[option.key] = value;
    } else if (command) args.push(word);
    else {
      command = commandNamed(outline, word);
      if (!command || !Object.hasOwn(QUICK, command.names[0] as string)) return undefined;
    }
  }
  args.push(...afterDashes);
  const name = command?.names[0];
  if (!command || !name || (name === 'connect' && !args.length)) return undefined;
  for (const { key, initial } of command.options) options[key] ??= initial;
  const workspace = openWorkspace(options);
  if (existsSync(pendingFile(sshmFolder(workspace.machine)))) return undefined;
  return (await QUICK[name]?.())?.run({ workspace, args, options: options as never, outline, afterDashes });
}
