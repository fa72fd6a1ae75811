// A list of hosts with the fields of a CSV, and lazyssh's metadata.json.
import { causeOf, SshmError } from '../../errors';
import { isObject } from '../../store/json-file';
import { renamedNote, usableTags, withLabelsNamed, withUsableNames } from '../names';
import { passedOverNote } from '../notes';
import { parseJson, scanJson, startsAsJson } from '../parse-json';
import { BadRow, type Reading, type Row, readEach } from '../rows';
import { ignoredNotes, isSshProtocol, type Layout, layoutOf, rolesOf, rowFrom } from './fields';
import type { Kind, ReadContext } from './kind';

/** The line on which each member of the outermost array or object starts. */
function memberLines(text: string): number[] {
  const lines: number[] = [];
  let isDue = false;
  scanJson(text, (char, depth, line) => {
    if (isDue) lines.push(line);
    isDue = depth === 1 && '[{,'.includes(char);
  });
  return lines;
}

/** Labels such as `{"env": "prod"}` become `env=prod`. */
function tagsIn(value: unknown, line: number): string[] {
  if (isObject(value) && !Object.values(value).some((each) => each && typeof each === 'object'))
    return usableTags(Object.entries(value).map(([key, each]) => ((each ?? '') === '' ? key : `${key}=${each}`)));
  const tags: unknown[] = Array.isArray(value) ? value : value === undefined || value === null ? [] : [value];
  if (!tags.every((tag) => typeof tag === 'string')) throw new BadRow(line, '"tags" must be a list of strings.');
  return tags;
}

async function selected(content: unknown, query: string): Promise<unknown[]> {
  const { search } = await import('@jmespath-community/jmespath');
  let found: unknown;
  try {
    found = search(content as Parameters<typeof search>[0], query);
  } catch (error) {
    throw new SshmError(`The query "${query}" is not usable JMESPath: ${causeOf(error).replace(/\.$/, '')}.`);
  }
  if (found === null || found === undefined) throw new SshmError(`The query "${query}" finds nothing in this JSON.`);
  // A bare text is an address, as in a list of them from Terraform.
  return [found].flat().map((each) => (typeof each === 'string' ? { address: each } : each));
}

function listIn(content: unknown): unknown[] {
  if (Array.isArray(content)) return content;
  const entries = isObject(content) ? Object.entries(content) : [];
  if (rolesOf(entries.map(([key]) => key)).has('hostname')) return [content];
  const [key] = entries.find(([name, value]) => /^[a-z]\w*$/i.test(name) && Array.isArray(value)) ?? [];
  const example = key ?? "'servers[].{name: title, hostname: ip}'";
  throw new BadRow(
    1,
    `expected a list of hosts. Say where they are with a JMESPath expression, as in --query ${example}.`,
  );
}

async function readJson(text: string, { query, usesIds }: ReadContext): Promise<Reading> {
  const content = parseJson(text);
  const records = query === undefined ? listIn(content) : await selected(content, query);
  const lines = records === content ? memberLines(text) : [];
  const layouts = new Map<string, Layout>();
  const passedOver: string[] = [];
  const { rows, faults } = readEach(records, (record, index): Row | Row[] => {
    const line = lines[index] ?? index + 1;
    if (!isObject(record)) throw new BadRow(line, 'a host must be an object.');
    const keys = Object.keys(record);
    const shape = keys.join('\n');
    const layout = layouts.get(shape) ?? layoutOf(keys);
    layouts.set(shape, layout);
    const tagsAt = layout.roles.get('tags');
    const optionsAt = layout.roles.get('options');
    const cellAt = (at: number): string => {
      const value = at < 0 || at === tagsAt ? '' : (record[keys[at] as string] ?? '');
      if (typeof value === 'boolean' && layout.keywords.some(([each]) => each === at)) return value ? 'yes' : 'no';
      if (at === optionsAt && Array.isArray(value)) return value.join('\n');
      if (typeof value !== 'string' && typeof value !== 'number')
        throw new BadRow(line, `"${keys[at]}" must be a string.`);
      return `${value}`.trim();
    };
    if (!isSshProtocol(cellAt(layout.protocol))) {
      passedOver.push(cellAt(layout.protocol));
      return [];
    }
    if (!layout.roles.has('name'))
      throw new BadRow(
        line,
        `a host needs a field such as name, host or hostname; this has ${keys.slice(0, 8).join(', ') || 'none'}.`,
      );
    const id = typeof record.id === 'string' || typeof record.id === 'number' ? `${record.id}` : '';
    const tags = tagsIn(tagsAt === undefined ? undefined : record[keys[tagsAt] as string], line);
    return { ...rowFrom(layout, cellAt, line), id: id || undefined, tags };
  });
  const ignored = new Set([...layouts.values()].flatMap((layout) => layout.ignored));
  if (usesIds || query !== undefined) ignored.delete('id');
  const hasLabels = [...layouts.values()].some((layout) => layout.hasLabels);
  const named = query === undefined ? withLabelsNamed(rows, hasLabels) : withUsableNames(rows);
  return {
    rows: named,
    faults,
    notes: [...passedOverNote(passedOver), ...renamedNote(named), ...ignoredNotes('fields', [...ignored])],
  };
}

/** Its rows have only tags, for hosts that are in the config already. */
function readLazyssh(text: string): Reading {
  const hosts = parseJson(text);
  if (!isObject(hosts))
    throw new BadRow(1, "expected an object with a key for each alias, as in lazyssh's metadata.json.");
  const lines = memberLines(text);
  const read = readEach(Object.entries(hosts), ([name, facts], at): Row => {
    const line = lines[at] ?? 1;
    if (!isObject(facts)) throw new BadRow(line, `the entry of "${name}" must be an object.`);
    // Go writes a time that was never set as the year 1.
    const isPinned = typeof facts.pinned_at === 'string' && /^[1-9]/.test(facts.pinned_at);
    return { line, name, options: [], tags: [...tagsIn(facts.tags, line), ...(isPinned ? ['pinned'] : [])] };
  });
  return { ...read, notes: [] };
}

export const json: Kind = {
  name: 'json',
  title: 'JSON',
  isGeneral: true,
  fits: ({ text, ending }) => startsAsJson(text) || ending === '.json',
  read: readJson,
};

function isLazysshMetadata(content: unknown): boolean {
  if (!isObject(content) || !Object.values(content).every(isObject)) return false;
  const keys = [...new Set(Object.values(content).flatMap((facts) => Object.keys(facts as object)))];
  const isOwn = (key: string): boolean => /^(pinned_at|last_seen|ssh_count|tags)$/.test(key);
  return !keys.length || (keys.some(isOwn) && !keys.includes('hosts') && !rolesOf(keys).has('name'));
}

export const lazyssh: Kind = {
  name: 'lazyssh',
  title: 'lazyssh',
  fits: (sample) => isLazysshMetadata(sample.json),
  read: readLazyssh,
};
