// What a Host or Match line asks, parsed.
import { isPattern } from './pattern';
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
}

export type Condition =
  | HostCondition
  | { readonly kind: 'match'; readonly criteria: readonly Criterion[] }
  | { readonly kind: 'broken'; readonly fault: string };

const NONE: readonly string[] = [];
const BARE_CRITERIA = ['all', 'canonical', 'final'];

/** Each criterion, with the OpenSSH release that brought it where that is recent. */
export const CRITERIA_SINCE = new Map([
  ...[...BARE_CRITERIA, 'host', 'originalhost', 'user', 'localuser', 'exec'].map((name) => [name, 0] as const),
  ['tagged', 904],
  ['localnetwork', 904],
  ['version', 1000],
  ['command', 1000],
  ['sessiontype', 1000],
]);

export function conditionFor(alias: string): HostCondition {
  return { kind: 'host', names: [alias], patterns: NONE, vetoes: NONE };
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

function matchCondition(header: Directive): Condition {
  const words = header.args;
  const criteria: Criterion[] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (word === '=') continue;
    const [, not, spelling = '', attached] = /^(!?)([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
    const name = spelling.toLowerCase();
    if (!CRITERIA_SINCE.has(name)) return { kind: 'broken', fault: `Match has no criterion "${word}"` };
    if (name === 'all' && (words.length || criteria.length > 1)) {
      return { kind: 'broken', fault: '"Match all" cannot be combined with other criteria' };
    }
    let argument: string | undefined = '';
    if (!BARE_CRITERIA.includes(name)) {
      if (words[0] === '=') words.shift();
      argument = attached || words.shift()?.replace(/^=/, '');
    }
    if (argument === undefined) return { kind: 'broken', fault: `"Match ${spelling}" needs an argument` };
    criteria.push({ name, negated: not === '!', argument });
  }
  return criteria.length ? { kind: 'match', criteria } : { kind: 'broken', fault: 'Match needs a criterion' };
}

export function conditionOf(header: Directive): Condition {
  if (header.hasOpenQuote) return { kind: 'broken', fault: 'a quote is not closed' };
  return header.keyword.key === 'host' ? hostCondition(header) : matchCondition(header);
}

/** `Host *` or `Match all`. */
export function holdsForAll(condition: Condition): boolean {
  if (condition.kind === 'host') return condition.patterns.includes('*') && !condition.vetoes.length;
  return condition.kind === 'match' && condition.criteria.every(({ name, negated }) => name === 'all' && !negated);
}
