// Our own JSON, and lazyssh's metadata.json.
import { causeOf } from '../../errors';
import { isObject } from '../../store/json-file';
import { BadRow, type Reading, type Row } from '../rows';
import type { Kind } from './kind';

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const offset = Number(/position (\d+)/.exec(causeOf(error))?.[1] ?? text.length);
    throw new BadRow(
      text.slice(0, offset).trimEnd().split('\n').length,
      `this is not valid JSON (${causeOf(error).replace(/\s+/g, ' ')}).`,
    );
  }
}

/** The line on which each member of the outermost array or object starts. */
function memberLines(text: string): number[] {
  const lines: number[] = [];
  let [line, depth, isDue] = [1, 0, false];
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|[^ \t]/gs)) {
    if (token === '\n') line++;
    else {
      if (isDue) lines.push(line);
      depth += '[{'.includes(token) ? 1 : ']}'.includes(token) ? -1 : 0;
      isDue = depth === 1 && '[{,'.includes(token);
    }
  }
  return lines;
}

function tagsIn(value: unknown, line: number): string[] {
  const tags: unknown[] = Array.isArray(value) ? value : value === undefined || value === null ? [] : [value];
  if (!tags.every((tag) => typeof tag === 'string')) throw new BadRow(line, '"tags" must be a list of strings.');
  return tags;
}

export function readJson(text: string): Reading {
  const records = parsed(text);
  if (!Array.isArray(records)) throw new BadRow(1, 'expected a list of hosts, as "sshm export --format json" prints.');
  const lines = memberLines(text);
  const rows = records.map((record: unknown, at): Row => {
    const line = lines[at] ?? 1;
    if (!isObject(record)) throw new BadRow(line, 'a host must be an object.');
    const textOf = (key: string): string => {
      const value = record[key] ?? '';
      if (typeof value !== 'string' && typeof value !== 'number') throw new BadRow(line, `"${key}" must be a string.`);
      return `${value}`.trim();
    };
    return {
      line,
      name: textOf('name'),
      hostname: textOf('hostname'),
      user: textOf('user'),
      port: textOf('port'),
      identity: textOf('identity'),
      jump: textOf('proxy_jump'),
      proxyCommand: textOf('proxy_command'),
      options: textOf('options')
        .split(/\r?\n/)
        .filter((each) => each.trim()),
      tags: tagsIn(record.tags, line),
    };
  });
  return { rows, notes: [] };
}

export function isLazyssh(text: string): boolean {
  return /"(pinned_at|last_seen|ssh_count|tags)"\s*:/.test(text) && !/"(hosts|children|_meta)"\s*:/.test(text);
}

/** Its rows have only tags, for hosts that are in the config already. */
export function readLazyssh(text: string): Reading {
  const hosts = parsed(text);
  if (!isObject(hosts))
    throw new BadRow(1, "expected an object with a key for each alias, as in lazyssh's metadata.json.");
  const lines = memberLines(text);
  const rows = Object.entries(hosts).map(([name, facts], at): Row => {
    const line = lines[at] ?? 1;
    if (!isObject(facts)) throw new BadRow(line, `the entry of "${name}" must be an object.`);
    // Go writes a time that was never set as the year 1.
    const isPinned = typeof facts.pinned_at === 'string' && /^[1-9]/.test(facts.pinned_at);
    return { line, name, options: [], tags: [...tagsIn(facts.tags, line), ...(isPinned ? ['pinned'] : [])] };
  });
  return { rows, notes: [] };
}

export const json: Kind = {
  name: 'json',
  title: 'JSON',
  isGeneral: true,
  fits: (sample) => Array.isArray(sample.json),
  read: readJson,
};

export const lazyssh: Kind = {
  name: 'lazyssh',
  title: 'lazyssh',
  isGeneral: true,
  fits: (sample) => isObject(sample.json) && isLazyssh(sample.text),
  read: readLazyssh,
};
