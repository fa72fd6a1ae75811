// `# sshm:password-from REFERENCE`, inside a host's block, says where its password is kept.

import { ownRanges } from './comments';
import { type Config, ownBlocks } from './model';
import type { Range } from './range';
import type { Section, SourceFile } from './scan';
import { PASSWORD_MARK } from './sift';

const LINE = new RegExp(`[ \\t]*#[ \\t]*${PASSWORD_MARK}(?=\\s|$)`, 'y');

export interface ReferenceLine extends Range {
  readonly file: SourceFile;
  readonly line: number;
  /** Unchecked. */
  readonly text: string;
}

/** Only those that move and go with the block: a comment that may be the next host's is nobody's. */
export function referenceLinesOf(section: Section): ReferenceLine[] {
  const { file, bodyStart } = section;
  if (!bodyStart || !file.text.slice(bodyStart, section.end).includes(PASSWORD_MARK)) return [];
  const lines: ReferenceLine[] = [];
  for (const range of ownRanges(section)) {
    for (let start = Math.max(range.start, bodyStart); start < range.end; start = file.lineEnd(start)) {
      LINE.lastIndex = start;
      const end = file.lineEnd(start);
      if (LINE.test(file.text))
        lines.push({ file, line: file.lineAt(start), start, end, text: file.slice(LINE.lastIndex, end).trim() });
    }
  }
  return lines;
}

/** The first in the blocks that name the host. A pattern gives none, since it matches names that nobody chose. */
export function referenceLineFor(config: Config, name: string): ReferenceLine | undefined {
  return ownBlocks(config, name).flatMap(({ section }) => referenceLinesOf(section))[0];
}

/** A bare `keychain` means the entry with the host's name. */
export function referenceFor(config: Config, name: string): string | undefined {
  const text = referenceLineFor(config, name)?.text;
  return text === 'keychain' ? `keychain:${name}` : text;
}
