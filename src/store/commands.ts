// commands.json, which people also edit by hand and share. An entry that is wrong spoils only itself.
import { chmodSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Machine } from '../config/machine';
import { SshmError } from '../errors';
import { sshmFolder } from './folder';
import { isObject, JsonFileError, type JsonObject, readJsonFile, updateJsonFile } from './json-file';
import { attempt } from './machine';

const VERSION = 1;

export const commandsFile = (machine: Machine): string => join(sshmFolder(machine), 'commands.json');

function entriesIn(file: string, content: JsonObject | undefined): Map<string, unknown> {
  const { version = VERSION, commands = {} } = content ?? {};
  if (typeof version === 'number' && version > VERSION)
    throw new SshmError(`${file} was written by a newer sshm. Update this one.`);
  if (version !== VERSION) throw new JsonFileError(`${file} has a "version" that is not ${VERSION}`);
  if (!isObject(commands)) throw new JsonFileError(`${file} has "commands" that are not an object of names`);
  return new Map(Object.entries(commands));
}

function withAdvice<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof JsonFileError) throw new SshmError(`${error.message}. Correct it; sshm leaves it as it is.`);
    throw error;
  }
}

/** By name, unchecked. */
export function readCommandEntries(machine: Machine): Map<string, unknown> {
  const file = commandsFile(machine);
  return withAdvice(() => entriesIn(file, readJsonFile(file)));
}

export function updateCommandEntries(machine: Machine, change: (entries: Map<string, unknown>) => void): void {
  const file = commandsFile(machine);
  const mode = attempt(() => statSync(file).mode);
  withAdvice(() =>
    updateJsonFile(file, (content) => {
      const entries = entriesIn(file, content);
      change(entries);
      return { version: VERSION, ...content, commands: Object.fromEntries(entries) };
    }),
  );
  // Whoever shares it must still be able to read it.
  if (mode !== undefined) chmodSync(file, mode & 0o777);
}
