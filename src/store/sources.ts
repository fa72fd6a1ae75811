// A source's file holds its definition and what its provider last said. It is written only as a part of a change to
// the config, so that undo and a crash leave the two in step. When each source last ran is kept apart, outside undo.
import { basename, dirname, join } from 'node:path';
import { shortPath } from '../config/model';
import type { ConfigSource } from '../config/read';
import { SshmError } from '../errors';
import { sshmFolder } from './folder';
import type { FileChange } from './journal';
import { isObject, type JsonObject, readJsonFile, updateJsonFile } from './json-file';
import { attempt } from './machine';
import { currentBytes } from './swap';
import { realWritePath } from './write';

const VERSION = 1;

export interface Source {
  readonly name: string;
  readonly kind: string;
  /** The config file that new hosts go to. */
  readonly file: string;
  /** In place of the kind's own command. */
  readonly run?: readonly string[] | undefined;
  readonly args: readonly string[];
  readonly prefix?: string | undefined;
  readonly address?: 'public' | 'private' | 'name' | undefined;
  readonly query?: string | undefined;
  readonly timeout?: number | undefined;
  /** The command line's FIELDS, for each of its hosts. */
  readonly fields: Readonly<Record<string, string | readonly string[] | undefined>>;
  /** The folder and the PATH of `source add`, which cron has neither of. */
  readonly folder: string;
  readonly path: string;
  /** The lines that run a local command and that the user has agreed to. */
  readonly allowed: readonly string[];
  readonly added_at?: string | undefined;
}

/** A machine as it would be written if the user had changed nothing. */
export interface Said {
  /** The name that it was given. */
  readonly name: string;
  readonly lines: readonly string[];
  readonly tags: readonly string[];
  /** What the user chose and the provider has since come to agree with, so that no difference shows it. */
  readonly chosen?: readonly string[] | undefined;
}

export interface StoredSource {
  readonly source: Source;
  /** By key. */
  readonly hosts: ReadonlyMap<string, Said>;
}

export interface LastRun {
  /** When its command was started. */
  readonly at: string;
  readonly ok: boolean;
  readonly added: number;
  readonly changed: number;
  readonly gone: number;
  readonly error: string | null;
}

/** Not by the config's real path, which changes with each generation where home-manager links it. */
function sourcesFolder({ machine, path }: ConfigSource): string {
  const config = shortPath(join(realWritePath(dirname(path)), basename(path)), realWritePath(machine.home));
  // Completion reads this file at every Tab, and node:crypto takes long to load.
  const { createHash } = require('node:crypto') as typeof import('node:crypto');
  return join(sshmFolder(machine), 'sources', createHash('sha256').update(config).digest('hex').slice(0, 16));
}

const ENDING = '.source.json';
const sourceFile = (config: ConfigSource, name: string): string => join(sourcesFolder(config), name + ENDING);
const runsFile = (config: ConfigSource): string => join(sourcesFolder(config), 'runs.json');

export function sourceNames(config: ConfigSource): string[] {
  const files = config.machine.list(sourcesFolder(config)).filter((file) => file.endsWith(ENDING));
  return files.map((file) => file.slice(0, -ENDING.length)).sort();
}

const isText = (value: unknown): value is string => typeof value === 'string';
const isTexts = (value: unknown): boolean => Array.isArray(value) && value.every(isText);

function isSource(value: JsonObject): boolean {
  const { kind, file, folder, path, prefix = '', query = '', run = [], args, allowed, fields } = value;
  const isField = (field: unknown): boolean => isText(field) || isTexts(field);
  return (
    [kind, file, folder, path, prefix, query].every(isText) &&
    [run, args, allowed].every(isTexts) &&
    isObject(fields) &&
    Object.values(fields).every(isField)
  );
}

const isEntry = (entry: unknown): boolean =>
  Array.isArray(entry) &&
  isText(entry[0]) &&
  isObject(entry[1]) &&
  isText(entry[1].name) &&
  [entry[1].lines, entry[1].tags, entry[1].chosen ?? []].every(isTexts);

export function readSource(config: ConfigSource, name: string): StoredSource {
  const file = sourceFile(config, name);
  const content = readJsonFile(file);
  if (!content) throw new SshmError(`There is no source "${name}" any more.`);
  const { version, hosts, ...source } = content;
  if (Number(version) > VERSION) throw new SshmError(`${file} was written by a newer sshm. Update this one.`);
  if (!isSource(source) || !Array.isArray(hosts) || !hosts.every(isEntry))
    throw new SshmError(`${file} is damaged. Delete it and add the source again; its hosts are kept.`);
  return { source: { ...source, name } as unknown as Source, hosts: new Map(hosts as [string, Said][]) };
}

/** A line for each host, so that a change is small and can be merged. */
function bytesOf({ source, hosts }: StoredSource): Buffer {
  const head = JSON.stringify({ version: VERSION, ...source }, null, 2).slice(0, -2);
  const lines = [...hosts].map((entry) => `\n    ${JSON.stringify(entry)}`);
  return Buffer.from(`${head},\n  "hosts": [${lines.join(',')}\n  ]\n}\n`);
}

/** Without `stored`, the file goes. */
export function sourceChange(config: ConfigSource, name: string, stored: StoredSource | undefined): FileChange {
  const path = realWritePath(sourceFile(config, name));
  return { path, before: currentBytes(path), after: stored && bytesOf(stored) };
}

export const isSourceChange = ({ path }: FileChange): boolean => path.endsWith(ENDING);

const runsIn = (content: JsonObject | undefined): JsonObject =>
  content?.version === VERSION && isObject(content.runs) ? content.runs : {};

export function readLastRuns(config: ConfigSource): Map<string, LastRun> {
  const runs = Object.entries(runsIn(attempt(() => readJsonFile(runsFile(config)))));
  return new Map(runs.filter(([, run]) => isObject(run) && isText(run.at)) as [string, LastRun][]);
}

/** A file that is damaged or newer is left alone: a sync does not depend on it. */
export function recordRuns(config: ConfigSource, runs: ReadonlyMap<string, LastRun>): void {
  attempt(() =>
    updateJsonFile(runsFile(config), (content) =>
      Number(content?.version) > VERSION
        ? (content as JsonObject)
        : { ...content, version: VERSION, runs: { ...runsIn(content), ...Object.fromEntries(runs) } },
    ),
  );
}
