import { causeOf } from '../errors';
import { BadRow } from './rows';

export const MOST_DEPTH = 100;

export const tooDeep = (line: number): BadRow => new BadRow(line, `it is nested more than ${MOST_DEPTH} levels deep.`);

/** An INI file's `[section]` does not. */
export const startsAsJson = (text: string): boolean => /^\s*(\{|\[\s*[{[\]"])/.test(text);

/** Calls `visit` for each character outside the strings, and for each opening quote. */
export function scanJson(text: string, visit: (char: string, depth: number, line: number) => void): void {
  let [line, depth] = [1, 0];
  for (let at = 0; at < text.length; at++) {
    const char = text.charAt(at);
    if (char === '\n') line++;
    else if (char !== ' ' && char !== '\t') {
      if (char === '[' || char === '{') depth++;
      else if (char === ']' || char === '}') depth--;
      else if (char === '"') for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === '\\') at++;
      visit(char, depth, line);
    }
  }
}

export function parseJson(text: string): unknown {
  scanJson(text, (_, depth, line) => {
    if (depth > MOST_DEPTH) throw tooDeep(line);
  });
  try {
    return JSON.parse(text);
  } catch (error) {
    const offset = Number(/position (\d+)/.exec(causeOf(error))?.[1] ?? text.length);
    // Node quotes the text around the fault, where a password may stand.
    const cause = causeOf(error).replace(/, (\.\.\.)?".*| in JSON at.*/s, '');
    throw new BadRow(text.slice(0, offset).trimEnd().split('\n').length, `this is not valid JSON (${cause}).`);
  }
}
