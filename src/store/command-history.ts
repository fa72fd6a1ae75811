// The commands that were typed in the table. A file that is damaged or newer is left alone: no run depends on it.
import { join } from 'node:path';
import type { Machine } from '../config/machine';
import { sshmFolder } from './folder';
import { type JsonObject, readJsonFile, updateJsonFile } from './json-file';
import { attempt } from './machine';

const VERSION = 1;
const MOST_KEPT = 200;

const historyFile = (machine: Machine): string => join(sshmFolder(machine), 'command_history.json');

function commandsIn(content: JsonObject | undefined): string[] | undefined {
  const { version = VERSION, commands = [] } = content ?? {};
  const isUsable = version === VERSION && Array.isArray(commands) && commands.every((each) => typeof each === 'string');
  return isUsable ? commands : undefined;
}

/** The oldest first. */
export function readCommandHistory(machine: Machine): string[] {
  return attempt(() => commandsIn(readJsonFile(historyFile(machine)))) ?? [];
}

export function recordCommand(machine: Machine, command: string): void {
  attempt(() =>
    updateJsonFile(historyFile(machine), (content) => {
      const earlier = commandsIn(content)?.filter((each) => each !== command);
      if (!earlier) throw new Error('It is not ours to rewrite.');
      return { version: VERSION, ...content, commands: [...earlier, command].slice(-MOST_KEPT) };
    }),
  );
}
