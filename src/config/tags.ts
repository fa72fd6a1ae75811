// Tags live in comments, where ssh ignores them.
import { readable } from './decode';
import type { Section, SourceFile } from './scan';

export interface TagLine {
  readonly start: number;
  readonly end: number;
  /** Where the list stands in the line. */
  readonly listStart: number;
  readonly listEnd: number;
  readonly tags: string[];
}

const TAG_LINE =
  /([ \t]*#[ \t\xa0\xc2]*(tags[ \t]*:|filetags[ \t]*:|purple:tags\b)[ \t]*)((?:[^\r\n]*[^ \t\r\n])?)[ \t]*\r?\n?/iy;
const NO_LINES: readonly TagLine[] = [];

/** Each is decoded by itself, since one line may have been written in two encodings. */
function splitTags(list: string): string[] {
  return list
    .split(',')
    .map((tag) => readable(tag).trim())
    .filter(Boolean);
}

/** `kind` is the first letter of the label. */
function tagLinesIn(file: SourceFile, from: number, to: number, kind: 't' | 'f' | 'p'): TagLine[] {
  const lines: TagLine[] = [];
  for (let start = from; start < to; start = file.lineEnd(start)) {
    TAG_LINE.lastIndex = start;
    const found = TAG_LINE.exec(file.text);
    if (found?.[2]?.charAt(0).toLowerCase() !== kind) continue;
    const list = found[3] as string;
    const listStart = start + (found[1] as string).length;
    const listEnd = listStart + list.length;
    lines.push({
      start,
      end: TAG_LINE.lastIndex,
      listStart,
      listEnd,
      tags: splitTags(list),
    });
  }
  return lines;
}

/** Where the comments and blank lines above the section's header begin. */
function gapStart({ file, start }: Section): number {
  const { text } = file;
  let gap = start;
  while (gap > 0) {
    const line = gap < 2 ? 0 : text.lastIndexOf('\n', gap - 2) + 1;
    let at = line;
    let char = text.charCodeAt(at);
    while (char === 32 || char === 9 || char === 13) char = text.charCodeAt(++at);
    if (char !== 35 && char !== 10) break;
    gap = line;
  }
  return gap;
}

interface FileFacts {
  readonly fileTagLines: readonly TagLine[];
  readonly hasPurpleTags: boolean;
  /** By the text above a header, which many hosts have in common. */
  readonly tagsByGap: Map<string, readonly string[]>;
}

const facts = new WeakMap<SourceFile, FileFacts>();
const sharedTagsByGap = new Map<string, readonly string[]>();
const MOST_GAPS_KEPT = 5000;

function factsOf(file: SourceFile): FileFacts {
  let known = facts.get(file);
  if (!known) {
    const opening = file.sections[0] as Section;
    const fileTagLines = tagLinesIn(file, 0, opening.includes[0]?.start ?? opening.end, 'f');
    known = {
      fileTagLines,
      hasPurpleTags: /purple:tags/i.test(file.text),
      tagsByGap: fileTagLines.length ? new Map() : sharedTagsByGap,
    };
    facts.set(file, known);
  }
  return known;
}

/** The `# Tags:` lines above the section's header, and the `# purple:tags` lines inside it. */
export function tagLinesOf(section: Section): readonly TagLine[] {
  const { file, start, bodyStart, end } = section;
  if (!bodyStart) return NO_LINES;
  const above = tagLinesIn(file, gapStart(section), start, 't');
  return factsOf(file).hasPurpleTags ? [...above, ...tagLinesIn(file, bodyStart, end, 'p')] : above;
}

export function fileTagLinesOf(file: SourceFile): readonly TagLine[] {
  return factsOf(file).fileTagLines;
}

/** The section's own tags, and then its file's. */
export function allTagsOf(section: Section): readonly string[] {
  const { hasPurpleTags, fileTagLines, tagsByGap } = factsOf(section.file);
  const gap = section.file.text.slice(gapStart(section), section.start);
  let tags = hasPurpleTags ? undefined : tagsByGap.get(gap);
  if (!tags) {
    tags = collectTags(fileTagLines, collectTags(tagLinesOf(section), []));
    if (tagsByGap.size > MOST_GAPS_KEPT) tagsByGap.clear();
    if (!hasPurpleTags) tagsByGap.set(gap, tags);
  }
  return tags;
}

export function sameTag(a: string, b: string): boolean {
  return a.length === b.length && (a === b || a.toLowerCase() === b.toLowerCase());
}

export function hasTag(tags: readonly string[], tag: string): boolean {
  for (let at = 0; at < tags.length; at++) if (sameTag(tags[at] as string, tag)) return true;
  return false;
}

/** Adds the tags of the lines to `tags`, each once. */
export function collectTags(lines: readonly TagLine[], tags: string[]): string[] {
  for (const line of lines) for (const tag of line.tags) if (!hasTag(tags, tag)) tags.push(tag);
  return tags;
}
