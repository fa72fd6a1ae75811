// A file → sections → directives, all as offsets into the file's bytes. Only the Host, Match and Include lines are
// read at once; a section's other lines are read when someone asks, since connecting needs few of them.
import { decode, type Oddity, readable } from './decode';
import { type Keyword, keywordFor } from './keywords';
import { type LineParts, parseLine } from './line';

/** One line that says something. */
export class Directive {
  constructor(
    readonly file: SourceFile,
    readonly start: number,
    /** After the line's end. */
    readonly end: number,
    readonly keyword: Keyword,
    /** The arguments without their quotes, joined by blanks; a command as it stands. */
    readonly value: string,
    /** Set unless the line is a keyword and one plain word, as most are. */
    private readonly irregular: LineParts | undefined,
  ) {}

  get args(): string[] {
    return this.irregular ? this.irregular.words.map(({ text }) => text) : [this.value];
  }

  get argCount(): number {
    return this.irregular ? this.irregular.words.length : 1;
  }

  get hasOpenQuote(): boolean {
    return this.irregular?.hasOpenQuote ?? false;
  }

  get parts(): LineParts {
    return this.irregular ?? (parseLine(this.file.text, this.start, this.end) as LineParts);
  }

  /** The keyword as the file has it. */
  get spelling(): string {
    if (this.irregular) return this.file.slice(this.irregular.keywordStart, this.irregular.keywordEnd);
    PLAIN_LINE.lastIndex = this.start;
    return PLAIN_LINE.exec(this.file.text)?.[1] ?? this.keyword.name;
  }

  /** The value with its quotes, without the comment. */
  get written(): string {
    return this.irregular ? this.file.slice(this.irregular.valueStart, this.irregular.valueEnd) : this.value;
  }

  get line(): number {
    return this.file.lineAt(this.start);
  }
}

const PLAIN_LINE = /[ \t]*([A-Za-z0-9]+)[ \t]+([!$-&(-<>-[\]-~]+)\r?\n/y;

function directiveAt(file: SourceFile, start: number): Directive | undefined {
  const { text } = file;
  PLAIN_LINE.lastIndex = start;
  const plain = PLAIN_LINE.exec(text);
  if (plain) {
    return new Directive(
      file,
      start,
      PLAIN_LINE.lastIndex,
      keywordFor(plain[1] as string),
      plain[2] as string,
      undefined,
    );
  }
  const end = file.lineEnd(start);
  const parts = parseLine(text, start, end);
  if (!parts) return undefined;
  const { keyword, valueStart, valueEnd, words } = parts;
  let value: string;
  if (keyword.kind === 'command') value = file.slice(valueStart, valueEnd);
  // ssh does not unquote a ProxyJump, and ends it at any `#`.
  else if (keyword.kind === 'jump') value = file.slice(valueStart, valueEnd).replace(/#.*/, '').trimEnd();
  else value = words.map((word) => word.text).join(' ');
  return new Directive(file, start, end, keyword, value, parts);
}

const NO_DIRECTIVES: readonly Directive[] = [];
const BLANKS_AND_COMMENTS = /(?:[ \t\r]*(?:#[^\n]*)?\n){1,1000}/y;

/** A Host or Match line with the lines up to the next one, or the lines that a file opens with. */
export class Section {
  end: number;
  includes: readonly Directive[] = NO_DIRECTIVES;
  private scanned: Directive[] | undefined = undefined;

  constructor(
    readonly file: SourceFile,
    readonly start: number,
    /** 0 for the lines that a file opens with. */
    readonly bodyStart: number,
    /** The name, where the header is `Host` and one plain name. Most are, and such a header is parsed only if asked. */
    readonly alias: string | undefined,
    private parsedHeader: Directive | undefined,
  ) {
    this.end = file.text.length;
  }

  get header(): Directive | undefined {
    if (this.bodyStart) this.parsedHeader ??= directiveAt(this.file, this.start);
    return this.parsedHeader;
  }

  get directives(): readonly Directive[] {
    if (this.scanned) return this.scanned;
    const found: Directive[] = [];
    for (let at = this.bodyStart; at < this.end; ) {
      BLANKS_AND_COMMENTS.lastIndex = at;
      if (BLANKS_AND_COMMENTS.test(this.file.text)) {
        at = BLANKS_AND_COMMENTS.lastIndex;
        continue;
      }
      const directive = directiveAt(this.file, at);
      if (directive) found.push(directive);
      at = directive?.end ?? this.file.lineEnd(at);
    }
    this.scanned = found;
    return found;
  }
}

const STRUCTURE_LINE =
  /(?:^|\n)(?:host ([\w.:-]+)(?=\r?\n)|[ \t\r]*(?:=[ \t]*)?(?:(?:host|match|include)(?![^ \t\r\n=])|"(?:host|match|include)"))/gi;

export class SourceFile {
  readonly content: Buffer;
  readonly text: string;
  readonly oddities: readonly Oddity[];
  /** Encrypted or binary: it is read as if it were empty, and must never be written. */
  readonly isBinary: boolean;
  /** The first has no header. */
  readonly sections: readonly Section[];
  private lineStarts: number[] | undefined = undefined;

  constructor(
    /** As the config names it. */
    readonly path: string,
    readonly realPath: string,
    readonly bytes: Buffer,
  ) {
    const decoded = decode(bytes);
    this.content = decoded.content;
    this.text = decoded.text;
    this.oddities = decoded.oddities;
    this.isBinary = decoded.isBinary;
    this.sections = this.findSections();
  }

  private findSections(): Section[] {
    const { text } = this;
    let current = new Section(this, 0, 0, undefined, undefined);
    const sections = [current];
    STRUCTURE_LINE.lastIndex = 0;
    for (let found = STRUCTURE_LINE.exec(text); found; found = STRUCTURE_LINE.exec(text)) {
      const alias = found[1];
      const after = STRUCTURE_LINE.lastIndex;
      const start = text.charCodeAt(found.index) === 10 ? found.index + 1 : 0;
      const directive = alias === undefined ? (directiveAt(this, start) as Directive) : undefined;
      if (directive?.keyword.key !== 'include') {
        current.end = start;
        current = new Section(
          this,
          start,
          directive?.end ?? after + (text.charCodeAt(after) === 13 ? 2 : 1),
          alias,
          directive,
        );
        sections.push(current);
      } else if (current.includes === NO_DIRECTIVES) current.includes = [directive];
      else (current.includes as Directive[]).push(directive);
    }
    return sections;
  }

  /** The offset after the end of the line that holds `offset`. */
  lineEnd(offset: number): number {
    return this.text.indexOf('\n', offset) + 1 || this.text.length;
  }

  /** The start of the line that ends just before `offset`. */
  lineBefore(offset: number): number {
    return offset < 2 ? 0 : this.text.lastIndexOf('\n', offset - 2) + 1;
  }

  slice(start: number, end: number): string {
    const piece = this.text.slice(start, end);
    if (!this.oddities.length || !piece.includes('  ')) return readable(piece);
    return readable(this.content.toString('latin1', start, end)).replace(/[\xa0\u2007\u202f\ufeff]/g, ' ');
  }

  lineAt(offset: number): number {
    if (!this.lineStarts) {
      this.lineStarts = [0];
      for (let at = this.text.indexOf('\n'); at >= 0; at = this.text.indexOf('\n', at + 1))
        this.lineStarts.push(at + 1);
    }
    let low = 0;
    let high = this.lineStarts.length;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((this.lineStarts[middle] as number) <= offset) low = middle;
      else high = middle;
    }
    return low + 1;
  }
}
