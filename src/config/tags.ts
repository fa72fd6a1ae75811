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

interface FileTags {
  readonly ofFile: TagLine[];
  readonly bySection: Map<Section, TagLine[]>;
}

const TAG_LINE = /(?<=^|\n)([ \t]*#[ \t\xa0\xc2]*(tags[ \t]*:|filetags[ \t]*:|purple:tags\b)[ \t]*)([^\r\n]*)\r?\n?/gi;
const ANY_TAG_LINE = /tags/i;
const NO_LINES: readonly TagLine[] = [];
const found = new WeakMap<SourceFile, FileTags>();

export function splitTags(list: string): string[] {
  return list
    .split(',')
    .map((tag) => tag.trim())
    .filter(Boolean);
}

function findTags(file: SourceFile): FileTags {
  const tags: FileTags = { ofFile: [], bySection: new Map() };
  const { sections, text } = file;
  if (!ANY_TAG_LINE.test(text)) return tags;
  let at = 0;
  for (const match of text.matchAll(TAG_LINE)) {
    const start = match.index;
    const list = (match[3] as string).trimEnd();
    const listStart = start + (match[1] as string).length;
    const end = start + match[0].length;
    const line = {
      start,
      end,
      listStart,
      listEnd: listStart + list.length,
      tags: splitTags(readable(match[3] as string)),
    };
    while ((sections[at] as Section).end <= start) at++;
    const around = sections[at] as Section;
    const kind = (match[2] as string).charAt(0).toLowerCase();
    let owner: Section | undefined;
    if (kind === 'p') owner = around;
    else if (kind === 't') owner = (around.directives.at(-1)?.start ?? 0) <= start ? sections[at + 1] : undefined;
    else if (at === 0 && start < (around.includes[0]?.start ?? Infinity)) tags.ofFile.push(line);
    if (!owner) continue;
    const lines = tags.bySection.get(owner);
    if (lines) lines.push(line);
    else tags.bySection.set(owner, [line]);
  }
  return tags;
}

function tagsIn(file: SourceFile): FileTags {
  let tags = found.get(file);
  if (!tags) {
    tags = findTags(file);
    found.set(file, tags);
  }
  return tags;
}

/** The `# Tags:` lines above the section's header, and the `# purple:tags` lines inside it. */
export function tagLinesOf(section: Section): readonly TagLine[] {
  return tagsIn(section.file).bySection.get(section) ?? NO_LINES;
}

export function fileTagLinesOf(file: SourceFile): readonly TagLine[] {
  return tagsIn(file).ofFile;
}

export function sameTag(a: string, b: string): boolean {
  return a.length === b.length && (a === b || a.toLowerCase() === b.toLowerCase());
}

export function hasTag(tags: readonly string[], tag: string): boolean {
  for (const each of tags) if (sameTag(each, tag)) return true;
  return false;
}

/** Adds the tags of the lines to `tags`, each once. */
export function collectTags(lines: readonly TagLine[], tags: string[]): string[] {
  for (const line of lines) for (const tag of line.tags) if (!hasTag(tags, tag)) tags.push(tag);
  return tags;
}
