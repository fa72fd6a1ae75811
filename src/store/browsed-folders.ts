// Where the file browser's two panes were last, for each host.
import { join } from 'node:path';
import type { Machine } from '../config/machine';
import { sshmFolder } from './folder';
import { isObject, JsonFileError, type JsonObject, readJsonFile, updateJsonFile } from './json-file';

const VERSION = 1;

export interface BrowsedFolders {
  readonly local?: string | undefined;
  readonly remote?: string | undefined;
}

const fileOf = (machine: Machine): string => join(sshmFolder(machine), 'folders.json');

function hostsIn(content: JsonObject | undefined, file: string): JsonObject {
  const { version = VERSION, hosts = {} } = content ?? {};
  if (version !== VERSION) throw new JsonFileError(`${file} is from another version of sshm`);
  if (!isObject(hosts)) throw new JsonFileError(`${file} has no object under "hosts"`);
  return hosts;
}

function entryOf(hosts: JsonObject, host: string): JsonObject {
  const entry = Object.hasOwn(hosts, host) && hosts[host];
  return isObject(entry) ? entry : {};
}

/** Fails with a `JsonFileError`. */
export function recallFolders(machine: Machine, host: string): BrowsedFolders {
  const file = fileOf(machine);
  const { local, remote } = entryOf(hostsIn(readJsonFile(file), file), host);
  const pathOf = (value: unknown): string | undefined => (typeof value === 'string' && value ? value : undefined);
  return { local: pathOf(local), remote: pathOf(remote) };
}

export function rememberFolders(machine: Machine, host: string, folders: BrowsedFolders): void {
  const file = fileOf(machine);
  updateJsonFile(file, (content) => {
    const hosts = hostsIn(content, file);
    return { ...content, version: VERSION, hosts: { ...hosts, [host]: { ...entryOf(hosts, host), ...folders } } };
  });
}
