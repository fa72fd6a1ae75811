import { bytewise } from './decode';

export function isPattern(word: string): boolean {
  return word.includes('*') || word.includes('?');
}

/**
 * Walks `text` against `length` pattern tokens. It goes back only to the latest star, so the time is at worst the
 * product of the two lengths.
 */
export function matchTokens(
  text: string,
  length: number,
  isStar: (token: number) => boolean,
  accepts: (token: number, char: string) => boolean,
): boolean {
  let token = 0;
  let star = -1;
  let resumeAt = 0;
  for (let at = 0; at < text.length; ) {
    if (token < length && isStar(token)) {
      star = token++;
      if (token === length) return true;
      resumeAt = at;
    } else if (token < length && accepts(token, text.charAt(at))) {
      token++;
      at++;
    } else if (star < 0) return false;
    else {
      token = star + 1;
      at = ++resumeAt;
    }
  }
  while (token < length && isStar(token)) token++;
  return token === length;
}

/** ssh's patterns: `*` is any run and `?` exactly one byte. */
export function matchesPattern(text: string, pattern: string): boolean {
  if (pattern === '*') return true;
  if (!pattern.includes('?')) {
    const star = pattern.indexOf('*');
    if (star < 0) return text === pattern;
    if (star === pattern.length - 1) return text.startsWith(pattern.slice(0, star));
    if (pattern.lastIndexOf('*') === 0) return text.endsWith(pattern.slice(1));
  }
  const tokens = bytewise(pattern);
  return matchTokens(
    bytewise(text),
    tokens.length,
    (token) => tokens[token] === '*',
    (token, char) => tokens[token] === '?' || tokens[token] === char,
  );
}

/** Some pattern matches, and no negated one does. */
export function matchesList(text: string, patterns: readonly string[]): boolean {
  let matched = false;
  for (const pattern of patterns) {
    if (pattern.startsWith('!')) {
      if (matchesPattern(text, pattern.slice(1))) return false;
    } else matched ||= matchesPattern(text, pattern);
  }
  return matched;
}

function matcherFor(pattern: string): (text: string) => boolean {
  const [, start, end] = /^([^*?]*)\*([^*?]*)$/.exec(pattern) ?? [];
  if (start === undefined || end === undefined) return (text) => matchesPattern(text, pattern);
  return (text) => text.length >= start.length + end.length && text.startsWith(start) && text.endsWith(end);
}

/** As `matchesList`, for a list that many texts are held against. */
export function listMatcher(patterns: readonly string[]): (text: string) => boolean {
  const [only] = patterns;
  if (patterns.length === 1 && only !== undefined && !only.startsWith('!')) return matcherFor(only);
  const vetoes = patterns.filter((each) => each.startsWith('!')).map((each) => matcherFor(each.slice(1)));
  const wanted = patterns.filter((each) => !each.startsWith('!')).map(matcherFor);
  return (text) => wanted.some((matches) => matches(text)) && !vetoes.some((matches) => matches(text));
}
