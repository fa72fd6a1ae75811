// A file is changed only by splices, never printed back from a tree.
import { BLANK, ownRanges } from './comments';
import { bytewise } from './decode';
import type { Range } from './range';
import type { Directive, Section, SourceFile } from './scan';

export interface Splice extends Range {
  readonly file: SourceFile;
  /** One character per byte, like the file's own text. */
  readonly text: string;
  /** The text starts a line, also after a last line that has no end. */
  readonly isLines?: boolean;
}

export function lineEndOf({ text }: SourceFile): string {
  return text[text.indexOf('\n') - 1] === '\r' ? '\r\n' : '\n';
}

/** Insertions at one offset keep their order; removals may overlap. */
export function applySplices(file: SourceFile, splices: readonly Splice[]): Buffer {
  const source = file.content.toString('latin1');
  const pieces: string[] = [];
  const add = (piece: string): unknown => piece && pieces.push(piece);
  let done = 0;
  for (const { start, end, text, isLines } of splices.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    add(source.slice(done, Math.max(done, start)));
    if (isLines && !/(^|\n|^\xef\xbb\xbf)$/.test(pieces.at(-1)?.slice(-4) ?? '')) add(lineEndOf(file));
    add(text);
    done = Math.max(done, end);
  }
  add(source.slice(done));
  return Buffer.from(pieces.join(''), 'latin1');
}

export function replacing(file: SourceFile, { start, end }: Range, text: string): Splice {
  return { file, start, end, text: bytewise(text) };
}

export function removing(file: SourceFile, range: Range): Splice {
  return replacing(file, range, '');
}

/** `lines` are bytes already, and have their ends. */
export function inserting(file: SourceFile, offset: number, lines: string): Splice {
  const at =
    offset === 0 && file.encodingFaults[0]?.offset === 0 && file.encodingFaults[0].kind === 'byte-order-mark'
      ? 3
      : offset;
  return { file, start: at, end: at, text: lines, isLines: true };
}

/** The indent, the keyword, the separator and a trailing comment stay. */
export function replacingValue(line: Directive, written: string): Splice {
  const { valueStart, valueEnd, keywordEnd } = line.parts;
  const gap = valueStart === keywordEnd ? ' ' : '';
  const beforeComment = valueStart === valueEnd && line.file.text[valueEnd] === '#' ? ' ' : '';
  return replacing(line.file, { start: valueStart, end: valueEnd }, gap + written + beforeComment);
}

/** Each word goes with the blanks on one side of it. */
export function removingWords(line: Directive, goes: (word: string) => boolean): Splice[] {
  const { words } = line.parts;
  const firstKept = words.findIndex(({ text }) => !goes(text));
  return words.flatMap(({ text, start, end }, at) => {
    if (!goes(text)) return [];
    const range =
      at < firstKept ? { start, end: words[at + 1]?.start ?? end } : { start: words[at - 1]?.end ?? start, end };
    return [removing(line.file, range)];
  });
}

export function isBlankLineAt(file: SourceFile, offset: number): boolean {
  return offset < file.text.length && BLANK.test(file.text.slice(offset, file.lineEnd(offset)));
}

/** Whole blocks with their comments. Each stretch that goes takes one of the blank lines around it. */
export function removingSections(sections: Iterable<Section>): Splice[] {
  const stretches: { file: SourceFile; start: number; end: number }[] = [];
  const ranges = [...sections].flatMap((section) =>
    ownRanges(section).map((range) => ({ ...range, file: section.file })),
  );
  ranges.sort((a, b) => (a.file === b.file ? a.start - b.start : a.file.realPath < b.file.realPath ? -1 : 1));
  for (const { file, start, end } of ranges) {
    const last = stretches.at(-1);
    if (last?.file === file && !file.text.slice(last.end, start).trim()) last.end = end;
    else stretches.push({ file, start, end });
  }
  return stretches.map(({ file, start, end }) => {
    const isBlankAbove = start > 0 && isBlankLineAt(file, file.lineBefore(start));
    if (isBlankLineAt(file, end) && (isBlankAbove || start === 0))
      return removing(file, { start, end: file.lineEnd(end) });
    return removing(file, { start: isBlankAbove && end === file.text.length ? file.lineBefore(start) : start, end });
  });
}

/** A block's bytes with its own comments. */
export function sectionText(section: Section): string {
  const { file } = section;
  const text = ownRanges(section)
    .map(({ start, end }) => file.content.toString('latin1', start, end))
    .join('')
    .replace(/^\xef\xbb\xbf/, '');
  return text.endsWith('\n') ? text : text + lineEndOf(file);
}
