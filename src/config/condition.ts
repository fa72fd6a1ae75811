// What a Host or Match line asks, parsed.
import { accepts, splitsMatchLikeOtherLines } from './dialect';
import type { Machine } from './machine';
import { isPattern, listMatcher } from './pattern';
import type { Directive } from './scan';

export interface HostCondition {
  readonly kind: 'host';
  /** The literal aliases. */
  readonly names: readonly string[];
  readonly patterns: readonly string[];
  /** Without their `!`. */
  readonly vetoes: readonly string[];
}

export interface Criterion {
  readonly name: string;
  readonly negated: boolean;
  readonly argument: string;
  /** Whether the argument, as a list of patterns, takes the value. */
  readonly takes: (value: string) => boolean;
}

export type Condition =
  | HostCondition
  | { readonly kind: 'match'; readonly criteria: readonly Criterion[] }
  | { readonly kind: 'broken'; readonly fault: string };

const NONE: readonly string[] = [];
const BARE_CRITERIA = ['all', 'canonical', 'final'];

/** The criteria that some builds of ssh lack. */
export const RECENT_CRITERIA = ['tagged', 'localnetwork', 'version', 'command', 'sessiontype'];
const CRITERIA = [...BARE_CRITERIA, 'host', 'originalhost', 'user', 'localuser', 'exec', ...RECENT_CRITERIA];

export function conditionFor(names: readonly string[]): HostCondition {
  return { kind: 'host', names, patterns: NONE, vetoes: NONE };
}

function hostCondition(header: Directive): Condition {
  const words = header.args;
  if (words.includes('') || !(words.length || header.file.text[header.parts.valueStart] === '#')) {
    return { kind: 'broken', fault: 'Host needs a name' };
  }
  const isName = (word: string): boolean => !word.startsWith('!') && !isPattern(word);

  return {
    kind: 'host',
    names: [...new Set(words.filter(isName))],
    patterns: words.filter((word) => !word.startsWith('!') && isPattern(word)),
    vetoes: words.filter((word) => word.startsWith('!')).map((word) => word.slice(1)),
  };
}

/** As older builds split a Match line: at blanks and one `=`, with double quotes only, and no escapes. */
function olderMatchWords(text: string): string[] {
  const words: string[] = [];
  for (const [whole, start = '', quoted = ''] of text.matchAll(/([^\s"=]*)(?:"([^"]*)"\s*|\s*=?\s*)/gy)) {
    if (whole) words.push(start + quoted);
  }
  return words;
}

function matchWords({ args, written }: Directive, machine: Machine): string[] {
  if (!/["'\\=]/.test(written)) return args;
  const older = olderMatchWords(written);
  return older.join('\n') === args.join('\n') || splitsMatchLikeOtherLines(machine) ? args : older;
}

function matchCondition(header: Directive, machine: Machine): Condition {
  const words = matchWords(header, machine);
  const criteria: Criterion[] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [, not, spelling = '', attached] = /^(!?)([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
    const name = spelling.toLowerCase();
    if (!CRITERIA.includes(name)) return { kind: 'broken', fault: `Match has no criterion "${word}"` };
    if (name === 'all' && (words.length || criteria.length > 1)) {
      return { kind: 'broken', fault: '"Match all" cannot be combined with other criteria' };
    }
    const isBare = BARE_CRITERIA.includes(name);
    // Asked with a made-up argument, and behind a criterion that fails, so that no command runs.
    if (
      attached !== undefined &&
      (isBare || !accepts(machine, `Match !host * ${name}=${name === 'localnetwork' ? '::1' : 'x'}`))
    ) {
      return { kind: 'broken', fault: `the installed ssh does not take "=" after "Match ${spelling}"` };
    }
    const argument = isBare ? '' : (attached ?? words.shift());
    const mayBeEmpty = (): boolean =>
      isBare || (/^(tagged|command)$/.test(name) && accepts(machine, `Match ${name} ""`));
    if (argument === undefined || argument.startsWith('#') || (!argument && !mayBeEmpty())) {
      return { kind: 'broken', fault: `"Match ${spelling}" needs an argument` };
    }
    const patterns = (name.endsWith('host') ? argument.toLowerCase() : argument).split(',');
    criteria.push({ name, negated: not === '!', argument, takes: listMatcher(patterns) });
  }
  return criteria.length ? { kind: 'match', criteria } : { kind: 'broken', fault: 'Match needs a criterion' };
}

export function conditionOf(header: Directive, machine: Machine): Condition {
  if (header.hasOpenQuote) return { kind: 'broken', fault: 'a quote is not closed' };
  return header.keyword.key === 'host' ? hostCondition(header) : matchCondition(header, machine);
}

/** `Host *` or `Match all`. */
export function holdsForAll(condition: Condition): boolean {
  if (condition.kind === 'host') return condition.patterns.includes('*') && !condition.vetoes.length;
  return condition.kind === 'match' && condition.criteria.every(({ name, negated }) => name === 'all' && !negated);
}
