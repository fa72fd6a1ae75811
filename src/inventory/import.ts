// The folder's entry for importing: bytes → text → rows, by format → hosts → an intent for the one write path.
import { extname } from 'node:path';
import type { Machine } from '../config/machine';
import { type Config, isListed } from '../config/model';
import { SshmError } from '../errors';
import { tagList } from '../hosts/change/fields';
import type { Intent } from '../hosts/change/intent';
import { findHeader, readCsv } from './kinds/csv';
import { isLazyssh, readJson, readLazyssh } from './kinds/json';
import { readSshText } from './kinds/ssh';
import { BadRow, hostsFrom, localCommandsIn, type Reading } from './rows';
import { decodeText } from './text';

export type ImportFormat = 'ssh' | 'csv' | 'json' | 'ansible' | 'lazyssh';

export interface ImportRequest {
  readonly bytes: Buffer;
  /** Nothing for standard input. */
  readonly path: string | undefined;
  readonly format: ImportFormat | undefined;
  readonly file: string | undefined;
  readonly tags: readonly string[];
}

export interface PreparedImport {
  readonly intent: Intent;
  readonly notes: readonly string[];
  /** What needs the user's consent, each with its place. */
  readonly localCommands: readonly string[];
}

function detectFormat(text: string, path = ''): ImportFormat | undefined {
  const ending = extname(path).toLowerCase();
  if (/^\s*\[\s*[{\]]/.test(text)) return 'json';
  if (/^\s*\{/.test(text)) return isLazyssh(text) || /^\s*\{\s*\}\s*$/.test(text) ? 'lazyssh' : 'ansible';
  if (ending === '.json') return 'json';
  if (ending === '.csv' || ending === '.tsv' || new Set(findHeader(text)?.roles.values()).size > 1) return 'csv';
  if (/^[ \t]*(host|match)([ \t]+(?!ansible_)|[ \t]*=)\S/im.test(text)) return 'ssh';
  if (/^\.(ini|ya?ml)$/.test(ending) || /^\[\S+\]|\bansible_\w+|^\s*(hosts|children):/m.test(text)) return 'ansible';
  return findHeader(text) ? 'csv' : undefined;
}

async function read(format: ImportFormat, text: string, path: string | undefined, machine: Machine): Promise<Reading> {
  if (format === 'ansible') return (await import('./kinds/ansible/read')).readAnsible(text, { path, machine });
  return { ssh: readSshText, csv: readCsv, json: readJson, lazyssh: readLazyssh }[format](text, machine);
}

export async function prepareImport(config: Config, request: ImportRequest): Promise<PreparedImport> {
  const { machine } = config;
  const source = request.path ?? 'stdin';
  const { text, notes } = decodeText(request.bytes, source);
  if (!text.trim()) throw new SshmError(`${source} is empty.`);
  const format = request.format ?? detectFormat(text, request.path);
  if (!format)
    throw new SshmError(`Cannot tell the format of ${source}. Pass --from ssh, csv, json, ansible or lazyssh.`);
  const reading = await read(format, text, request.path, machine).catch((error) => {
    throw error instanceof BadRow
      ? new SshmError(`${source}:${error.line}: ${error.message}\nNothing was imported.`)
      : error;
  });
  if (!reading.rows.length && !/json|lazyssh/.test(format))
    throw new SshmError([`There is no host in ${source}, read as ${format}.`, ...reading.notes].join('\n'));
  const extra = tagList(request.tags);
  const hosts = hostsFrom(
    reading.rows.map((row) => ({ ...row, tags: [...row.tags, ...extra] })),
    source,
    machine,
  );
  const fresh = hosts.filter(({ name }) => !isListed(config, name));
  const matchCommands = fresh.length
    ? (reading.matchCommands ?? []).map(([line, command]) => `${source}:${line}: ${command}`)
    : [];
  return {
    intent: format === 'lazyssh' ? { kind: 'import-tags', hosts } : { kind: 'import', hosts, file: request.file },
    notes: [...notes, ...reading.notes],
    localCommands: [...matchCommands, ...localCommandsIn(fresh)],
  };
}
