// New lines and blocks, written as the file around them is.
import { bodyEnd, headStart } from './comments';
import { bytewise } from './decode';
import { type Keyword, keywordFor } from './keywords';
import { quoteWord } from './line';
import type { Directive, Section, SourceFile } from './scan';
import { inserting, isBlankLineAt, lineEndOf, type Splice } from './splice';

export interface NewLine {
  readonly keyword: Keyword;
  /** With the quotes that it needs. */
  readonly written: string;
  /** Where it is copied from a file: the same as bytes, which need not be UTF-8. */
  readonly bytes?: string;
}

interface Layout {
  readonly indent: string;
  readonly separator: string;
  /** Where values start, if blanks line them up. */
  readonly column: number;
}

export interface Style {
  readonly eol: string;
  readonly header: Layout;
  readonly line: Layout;
  readonly hasBlankBetweenBlocks: boolean;
  spell(keyword: Keyword): string;
}

const SECTIONS_SAMPLED = 50;

function layoutOf(lines: readonly Directive[], fallback: Layout): Layout {
  const sample = lines.findLast(({ value }) => value);
  if (!sample) return fallback;
  const { file, start, parts } = sample;
  const separator = file.text.slice(parts.keywordEnd, parts.valueStart);
  const columnOf = (line: Directive): number => line.parts.valueStart - line.parts.keywordStart;
  const isAligned = /^ +$/.test(separator) && lines.every((line) => columnOf(line) === columnOf(sample));
  const isPadded = lines.some((line) => line.parts.valueStart - line.parts.keywordEnd > 1);
  return {
    indent:
      start === 0 && file.encodingFaults.length
        ? ''
        : file.text.slice(start, parts.keywordStart).replace(/[^ \t]/g, ''),
    separator: /^ +$/.test(separator) ? ' ' : separator.replace(/\r/g, '') || ' ',
    column: isAligned && isPadded ? columnOf(sample) : 0,
  };
}

// An Include often stands at the margin, whatever the block's indent.
const settingsIn = ({ directives }: Section): Directive[] =>
  directives.filter(({ keyword }) => keyword.kind !== 'structure');

function styleFrom(file: SourceFile): Style {
  const blocks = file.sections.slice(1).slice(-SECTIONS_SAMPLED);
  const headers = blocks.flatMap(({ header }) => header ?? []);
  const lines = [
    ...headers,
    ...blocks.flatMap(({ directives }) => directives),
    ...(file.sections[0]?.directives ?? []),
  ];
  const spellings = new Map(lines.map((line) => [line.spelling.toLowerCase(), line.spelling]));
  const settings = [...spellings.values()].filter((spelling) => !/^(host|match)$/i.test(spelling));
  const isAll = (form: (text: string) => string): boolean =>
    settings.length > 0 && settings.every((each) => each === form(each));
  const inFileCase = [(text: string) => text.toLowerCase(), (text: string) => text.toUpperCase()].find(isAll);
  const gaps = blocks
    .slice(0, -1)
    .map((section) => /(^|\n)[ \t\r]*\n/.test(file.text.slice(bodyEnd(section), section.end)));
  return {
    eol: lineEndOf(file),
    header: { ...layoutOf(headers.slice(-1), { indent: '', separator: ' ', column: 0 }), column: 0 },
    line: layoutOf(blocks.map(settingsIn).findLast((lines) => lines.length) ?? [], {
      indent: '    ',
      separator: ' ',
      column: 0,
    }),
    hasBlankBetweenBlocks: !gaps.length || gaps.includes(true),
    spell: ({ name, key }) => spellings.get(key) ?? inFileCase?.(name) ?? name,
  };
}

const styles = new WeakMap<SourceFile, Style>();

/** An empty file takes after `model`. */
export function styleOf(file: SourceFile, model?: SourceFile): Style {
  const source = file.text || !model ? file : model;
  if (!styles.has(source)) styles.set(source, styleFrom(source));
  return styles.get(source) as Style;
}

export const DEFAULT_STYLE: Style = {
  eol: '\n',
  header: { indent: '', separator: ' ', column: 0 },
  line: { indent: '    ', separator: ' ', column: 0 },
  hasBlankBetweenBlocks: true,
  spell: ({ name }) => name,
};

/** The bytes of a line, with its end. */
export function lineIn(
  style: Style,
  { keyword, written, bytes }: NewLine,
  { indent, separator, column } = style.line,
): string {
  return indent + (style.spell(keyword) + separator).padEnd(column) + (bytes ?? bytewise(written)) + style.eol;
}

export function lineInSection(section: Section, line: NewLine): string {
  const style = styleOf(section.file);
  return lineIn(style, line, layoutOf(settingsIn(section), style.line));
}

export function tagLineIn(style: Style, tags: readonly string[]): string {
  return tags.length ? bytewise(`${style.header.indent}# Tags: ${tags.join(', ')}${style.eol}`) : '';
}

export function matchAllIn(style: Style): string {
  return lineIn(style, { keyword: keywordFor('Match'), written: 'all' }, style.header);
}

export function blockIn(
  style: Style,
  names: string | readonly string[],
  lines: readonly NewLine[],
  tags: readonly string[] = [],
): string {
  const header = lineIn(
    style,
    {
      keyword: keywordFor('Host'),
      written: [names]
        .flat()
        .map((name) => quoteWord(name))
        .join(' '),
    },
    style.header,
  );
  return tagLineIn(style, tags) + header + lines.map((line) => lineIn(style, line)).join('');
}

/** Where a block goes to stand before the file's section `index`, or last. Banners stay with what they head. */
export function offsetBefore(file: SourceFile, index: number): number {
  const [previous, next] = [file.sections[index - 1] as Section, file.sections[index]];
  const limit = next ? headStart(next) : file.text.length;
  const end = Math.min(bodyEnd(previous), limit);
  const between = file.text.slice(end, limit);
  if (!next) return /#\s*(tags\s*:|vim?:)/i.test(between) && end > 0 ? end : limit;
  if (!previous.header && (!previous.directives.length || /filetags/i.test(between))) return limit;
  const attachedComments = /^(?:[ \t]*#.*\r?\n)+(?=[ \t\r]*\n)/.exec(between);
  return end + (attachedComments?.[0].length ?? 0);
}

export function insertingBlocks(file: SourceFile, offset: number, blocks: readonly string[], style: Style): Splice {
  const gap = style.hasBlankBetweenBlocks ? style.eol : '';
  const above = offset > 0 && !isBlankLineAt(file, file.lineBefore(offset)) ? gap : '';
  const below = offset < file.text.length && !isBlankLineAt(file, offset) ? gap : '';
  return inserting(file, offset, above + blocks.join(gap) + below);
}
