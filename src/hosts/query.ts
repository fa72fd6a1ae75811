// The query language of `search` and the filter: words that must all match.
import { hasTag } from '../config/tags';
import type { Host } from './host';

export interface Term {
  readonly field: 'any' | 'tag' | 'user' | 'file';
  /** In lower case. */
  readonly text: string;
  readonly negated: boolean;
}

/** The fields that a bare word is looked for in. */
export interface Scope {
  readonly name: boolean;
  readonly hostname: boolean;
  readonly tags: boolean;
}

const TERM = /(!?)(?:(tag|user|file):)?(?:"([^"]*)"?|(\S*))/g;

/** A term that is still being typed, such as a lone `!` or `tag:`, is left out. */
export function parseQuery(query: string): Term[] {
  return [...query.toLowerCase().matchAll(TERM)]
    .map(([, not, field, quoted, bare]) => ({
      field: (field ?? 'any') as Term['field'],
      text: quoted ?? bare ?? '',
      negated: not === '!',
    }))
    .filter(({ text }) => text);
}

const contains = (value: string, text: string): boolean => value.toLowerCase().includes(text);

export function matchesField(host: Host, { field, text }: Term): boolean {
  if (field === 'tag') return hasTag(host.tags, text);
  return contains(field === 'user' ? host.user : host.block.header.file.path, text);
}

function matchesWord(host: Host, text: string, scope: Scope): boolean {
  return (
    (scope.name && contains(host.name, text)) ||
    (scope.hostname && contains(host.hostname, text)) ||
    (scope.tags && host.tags.some((tag) => contains(tag, text)))
  );
}

export function matchesQuery(host: Host, terms: readonly Term[], scope: Scope): boolean {
  for (let at = 0; at < terms.length; at++) {
    const term = terms[at] as Term;
    const matches = term.field === 'any' ? matchesWord(host, term.text, scope) : matchesField(host, term);
    if (matches === term.negated) return false;
  }
  return true;
}
