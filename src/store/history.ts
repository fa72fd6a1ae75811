// sshm_history.json, in the Go sshm's format.
import { join } from 'node:path';
import type { Machine } from '../config/machine';
import { causeOf, SshmError } from '../errors';
import { sshmFolder } from './folder';
import { isObject, type JsonObject, readJsonFile, updateJsonFile } from './json-file';
import { attempt } from './machine';

export interface RememberedForward {
  readonly type: 'local' | 'remote' | 'dynamic';
  readonly local_port: string;
  readonly remote_host: string;
  readonly remote_port: string;
  readonly bind_address: string;
}

export interface Logins {
  /** Milliseconds since 1970; 0 for never. */
  readonly last: number;
  readonly count: number;
  readonly forward: RememberedForward | undefined;
}

export type History = ReadonlyMap<string, Logins>;

const FILE_NAME = 'sshm_history.json';
const NEVER = '0001-01-01T00:00:00Z';

export const historyFile = (machine: Machine): string => join(sshmFolder(machine), FILE_NAME);
const readOlderPlace = (machine: Machine): JsonObject | undefined =>
  readJsonFile(join(machine.home, '.ssh', FILE_NAME));

/** As a map, since a host may be called `__proto__`. */
function connectionsOf(content: JsonObject | undefined, machine: Machine): Map<string, unknown> {
  const connections = content?.connections ?? {};
  if (!isObject(connections)) throw new SshmError(`"connections" in ${historyFile(machine)} is not an object`);
  return new Map(Object.entries(connections));
}

function forwardOf(stored: unknown): RememberedForward | undefined {
  if (!isObject(stored)) return undefined;
  const text = (key: string): string => String(stored[key] ?? '');
  return {
    type: stored.type === 'remote' || stored.type === 'dynamic' ? stored.type : 'local',
    local_port: text('local_port'),
    remote_host: text('remote_host'),
    remote_port: text('remote_port'),
    bind_address: text('bind_address'),
  };
}

/** Empty where the file is damaged: the history is never worth stopping for. */
export function readHistory(machine: Machine): History {
  const stored = attempt(() => connectionsOf(readJsonFile(historyFile(machine)) ?? readOlderPlace(machine), machine));
  const history = new Map<string, Logins>();
  for (const [name, entry] of stored ?? []) {
    if (!isObject(entry)) continue;
    const last = Math.max(0, Date.parse(String(entry.last_connect)) || 0);
    history.set(name, { last, count: Number(entry.connect_count) || 0, forward: forwardOf(entry.port_forwarding) });
  }
  return history;
}

/** Gives a warning where the history could not be saved. */
function updateHistory(machine: Machine, update: (connections: Map<string, unknown>) => void): string | undefined {
  try {
    updateJsonFile(historyFile(machine), (current) => {
      const content = current ?? attempt(() => readOlderPlace(machine));
      const connections = connectionsOf(content, machine);
      update(connections);
      return { ...content, connections: Object.fromEntries(connections) };
    });
    return undefined;
  } catch (error) {
    const cause = error instanceof SshmError ? error.message : `${historyFile(machine)}: ${causeOf(error)}`;
    return `The history was not saved: ${cause.replace(/\.$/, '')}.`;
  }
}

function entryIn(connections: Map<string, unknown>, name: string): JsonObject {
  const stored = connections.get(name);
  const entry = { host_name: name, last_connect: NEVER, connect_count: 0, ...(isObject(stored) ? stored : {}) };
  connections.set(name, entry);
  return entry;
}

/** The time that this process's last login to each host wrote over. */
const replaced = new Map<string, unknown>();

export function recordLogin(machine: Machine, name: string, forward?: RememberedForward): string | undefined {
  return updateHistory(machine, (connections) => {
    const entry = entryIn(connections, name);
    replaced.set(name, entry.last_connect);
    entry.last_connect = new Date().toISOString();
    entry.connect_count = (Number(entry.connect_count) || 0) + 1;
    if (forward) entry.port_forwarding = forward;
  });
}

/** Removes the last login from the history, for a connection that turned out to fail. */
export function forgetLogin(machine: Machine, name: string): void {
  updateHistory(machine, (connections) => {
    const entry = entryIn(connections, name);
    entry.connect_count = Math.max(0, Number(entry.connect_count) - 1);
    entry.last_connect = replaced.get(name) ?? entry.last_connect;
    if (!entry.connect_count && !entry.port_forwarding) connections.delete(name);
  });
}

/** Where the new name has a history of its own, the two add up. */
export function renameInHistory(machine: Machine, from: string, to: string): string | undefined {
  const history = readHistory(machine);
  if (!history.has(from)) return undefined;
  return updateHistory(machine, (connections) => {
    const [moved, kept] = [entryIn(connections, from), entryIn(connections, to)];
    const isNewer = (history.get(to)?.last ?? 0) > (history.get(from)?.last ?? 0);
    const connect_count = (Number(moved.connect_count) || 0) + (Number(kept.connect_count) || 0);
    connections.set(to, { ...(isNewer ? { ...moved, ...kept } : { ...kept, ...moved }), host_name: to, connect_count });
    connections.delete(from);
  });
}
