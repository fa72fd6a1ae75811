// What a line says, wherever it stands. Configs repeat their lines a great deal, so each text is read and checked once.
import { readable } from './decode';
import { type Keyword, keywordFor } from './keywords';
import { parseLine } from './line';

const NUMBER = /^[1-9]\d*$/;
const PLAIN_TEXT = /^(?!none$)[\w.,@-]+$/i;

export class Statement {
  /** Its value has been checked, and is sound. */
  isVetted = false;
  /** ssh uses the value just as it is written, whatever the host. */
  readonly isLiteral: boolean;

  constructor(
    readonly keyword: Keyword,
    /** The keyword as the file has it. */
    readonly spelling: string,
    /** The arguments without their quotes, joined by blanks; a command as it stands. */
    readonly value: string,
    /** The value with its quotes, without the comment. */
    readonly written: string,
    /** Nothing where the value is the one argument. */
    readonly words: readonly string[] | undefined,
    readonly hasOpenQuote: boolean,
  ) {
    this.isLiteral = keyword.isRoute && (keyword.kind === 'port' ? NUMBER : PLAIN_TEXT).test(value);
  }

  /** So that it can stand in for a line. */
  get statement(): Statement {
    return this;
  }
}

/** A statement, or a line of a file that makes one. */
export interface Stated {
  readonly keyword: Keyword;
  readonly value: string;
  readonly isVetted: boolean;
  readonly statement: Statement;
}

// Plain words, or one in double quotes, and perhaps a comment: the grammar of line.ts, without its escapes.
const WORD = '[!$-&(-<>-[\\]-~]+';
const USUAL_LINE = new RegExp(
  `^[ \\t]*([A-Za-z\\d]+)(?:[ \\t]+|[ \\t]*=[ \\t]*)(?:(${WORD})( ${WORD}(?: ${WORD}){0,50})?|"([ !$-&(-[\\]-~]+)")([ \\t]+#[^\\n]*)?[ \\t]*\\r?\\n`,
);

function usualStatement(line: string): Statement | undefined {
  const found = USUAL_LINE.exec(line);
  if (found === null) return undefined;
  const keyword = keywordFor(found[1] as string);
  const spelling = found[1] === keyword.name ? keyword.name : (found[1] as string);
  const first = found[2];
  if (keyword.kind === 'command' ? first === undefined || found[5] : first === undefined && keyword.kind === 'jump')
    return undefined;
  if (first === undefined)
    return new Statement(keyword, spelling, found[4] as string, `"${found[4]}"`, undefined, false);
  const value = found[3] === undefined ? first : first + found[3];
  return new Statement(keyword, spelling, value, value, value === first ? undefined : value.split(' '), false);
}

/** Nothing for a blank line or a comment. `slice` gives a piece of the line as people read it. */
export function parseStatement(
  line: string,
  slice = (start: number, end: number): string => readable(line.slice(start, end)),
): Statement | undefined {
  const parts = parseLine(line, 0, line.length);
  if (!parts) return undefined;
  const { keyword } = parts;
  const words = parts.words.map(({ text }) => text);
  const written = slice(parts.valueStart, parts.valueEnd);
  let value = keyword.kind === 'command' ? written : words.join(' ');
  // ssh does not unquote a ProxyJump, and ends it at any `#`.
  if (keyword.kind === 'jump') value = written.replace(/#.*/, '').trimEnd();
  return new Statement(keyword, slice(parts.keywordStart, parts.keywordEnd), value, written, words, parts.hasOpenQuote);
}

const known = new Map<string, Statement | null>();
const MOST_KNOWN = 2000;

/** Nothing for a blank line or a comment. */
export function statementOf(line: string): Statement | null {
  let statement = known.get(line);
  if (statement === undefined) {
    statement = usualStatement(line) ?? parseStatement(line) ?? null;
    // Addresses seldom repeat.
    if (known.size < MOST_KNOWN && statement?.keyword.key !== 'hostname') known.set(line, statement);
  }
  return statement;
}

/** A line that is kept holds on to the whole text that it came from. */
export function forgetStatements(): void {
  known.clear();
}
