// The grammar of one line: a keyword, a separator, arguments, a comment.
import { readable } from './decode';
import { type Keyword, keywordFor } from './keywords';

export interface Word {
  /** Without its quotes and escapes. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

export interface LineParts {
  readonly keyword: Keyword;
  readonly keywordStart: number;
  readonly keywordEnd: number;
  readonly valueStart: number;
  /** Before any trailing blanks and comment. */
  readonly valueEnd: number;
  readonly words: Word[];
  readonly hasOpenQuote: boolean;
}

/** Splits at blanks as ssh does, up to a `#` that starts a word. */
export function splitWords(text: string, from = 0, to = text.length): { words: Word[]; hasOpenQuote: boolean } {
  const words: Word[] = [];
  let quote = '';
  let at = from;
  while (at < to) {
    while (at < to && (text[at] === ' ' || text[at] === '\t')) at++;
    if (at >= to || text[at] === '#') break;
    const start = at;
    let word = '';
    for (; at < to; at++) {
      const char = text.charAt(at);
      const next = at + 1 < to ? text.charAt(at + 1) : '';
      if (char === '\\' && next && ('\'"\\'.includes(next) || (!quote && next === ' '))) word += text.charAt(++at);
      else if (!quote && (char === ' ' || char === '\t')) break;
      else if (!quote && (char === '"' || char === "'")) quote = char;
      else if (char === quote) quote = '';
      else word += char;
    }
    words.push({ text: word, start, end: at });
  }
  return { words, hasOpenQuote: quote !== '' };
}

const KEYWORD = /([ \t\r]*(?:=[ \t]*)?)("[^"\n]*"|[^ \t\r\n=]+)[ \t\r]*=?[ \t\r]*/y;

/** The parts of the line that spans `start` to `end`; nothing for a blank line or a comment. */
export function parseLine(text: string, start: number, end: number): LineParts | undefined {
  let stop = end;
  while (stop > start && ' \t\r\n\f'.includes(text.charAt(stop - 1))) stop--;
  KEYWORD.lastIndex = start;
  const [whole, indent = '', spelling] = (stop > start && KEYWORD.exec(text)) || [];
  if (!whole || !spelling || spelling.startsWith('#')) return undefined;
  const keyword = keywordFor(readable(spelling.replace(/^"(.*)"$/, '$1')));
  const keywordStart = start + indent.length;
  let valueStart = Math.min(start + whole.length, stop);
  const isRaw = keyword.kind === 'command';
  while (isRaw && valueStart < stop && ' \t='.includes(text.charAt(valueStart))) valueStart++;
  const split = splitWords(text, valueStart, stop);
  const valueEnd = isRaw ? stop : (split.words.at(-1)?.end ?? valueStart);
  const words = split.words.map((word) => ({ ...word, text: readable(word.text) }));
  const keywordEnd = keywordStart + spelling.length;
  return { keyword, keywordStart, keywordEnd, valueStart, valueEnd, words, hasOpenQuote: split.hasOpenQuote };
}

/** One argument, written so that `splitWords` gives it back. */
export function quoteWord(word: string): string {
  if (word && !/[\s"']|^[#=]|\\\\|\\$/.test(word)) return word;
  return `"${word.replace(/\\(?=["'\\]|$)|"/g, '\\$&')}"`;
}
