// Whose a comment is. A block owns the comments that touch its Host line from above, its `# Tags:` lines, and the
// comments that go on below its last line; a banner, and whatever speaks for the whole file, belongs to no block.
import type { Section } from './scan';
import { tagLinesOf } from './tags';

export interface Range {
  readonly start: number;
  readonly end: number;
}

const COMMENT = /^[ \t]*#/;
export const BLANK = /^[ \t\r]*\n?$/;
// A rule of repeated marks, a Markdown-like heading, file-wide tags, an editor's mode line, a generated region's edge.
const NOT_A_HOSTS_COMMENT =
  /^[ \t]*(?:#.*(?:([-=*#~_+])\1\1|(?:\xe2[\x94\x95].){3})|##|#[ \t]*(?:filetags[ \t]*:|vim?:|-\*-|(?:begin|end)\b|\[.*\]\s*$))/i;
// A setting or a whole block that was switched off is not a description of the next host.
const SWITCHED_OFF =
  /^[ \t]*#(?:[ \t]*(?:Host|Match|Include|HostName|Hostname|User|Port|IdentityFile|ProxyJump) +\S+\s*$)/;

const indentOf = (line: string): number => line.search(/[^ \t]/);

/** Where the comments that touch the section's header from above begin. */
export function leadStart(section: Section): number {
  const { file, header } = section;
  if (!header) return 0;
  const headerIndent = indentOf(file.text.slice(header.start, header.end));
  let start = header.start;
  while (start > 0) {
    const from = file.lineBefore(start);
    const line = file.text.slice(from, start);
    const isTags = /^[ \t]*#[ \t]*tags[ \t]*:/i.test(line);
    const isAnothers = NOT_A_HOSTS_COMMENT.test(line) || SWITCHED_OFF.test(line) || /purple:/.test(line);
    // What is indented below a switched-off line goes on from it.
    while (SWITCHED_OFF.test(line) && /^#(\t| {2})/.test(file.text.slice(start, start + 3)))
      start = file.lineEnd(start);
    if (!isTags && (!COMMENT.test(line) || isAnothers || indentOf(line) > headerIndent)) break;
    start = from;
  }
  return start;
}

/** After the section's last line, and the comments that go on from it. */
export function bodyEnd(section: Section): number {
  const { file, header, directives } = section;
  const headerIndent = header ? indentOf(file.text.slice(header.start, header.end)) : 0;
  let end = Math.max(directives.at(-1)?.end ?? section.bodyStart, tagLinesOf(section).at(-1)?.end ?? 0);
  for (let at = end; at < section.end; at = file.lineEnd(at)) {
    const line = file.text.slice(at, file.lineEnd(at));
    if (BLANK.test(line)) continue;
    if (indentOf(line) <= headerIndent || /^[ \t]*#[ \t]*tags[ \t]*:/i.test(line)) break;
    end = file.lineEnd(at);
  }
  return end;
}

/** All that goes when the block goes, in order: tag lines that stand apart, then the block with its comments. */
export function ownRanges(section: Section): Range[] {
  const start = leadStart(section);
  return [...tagLinesOf(section).filter((line) => line.start < start), { start, end: bodyEnd(section) }];
}

/** The words of the comments above a block, without its tags. */
export function leadComments(section: Section): string[] {
  return section.file
    .slice(leadStart(section), section.header?.start ?? 0)
    .split('\n')
    .map((line) => line.replace(/^\s*#\s?/, '').trimEnd())
    .filter((line) => line && !/^\s*tags\s*:/i.test(line));
}
