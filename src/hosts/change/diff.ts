import { formatPatch, type StructuredPatchHunk, structuredPatch } from 'diff';
import type { FileChange } from '../../store/journal';

// The search for the shortest diff grows with the square of its length.
const LONGEST_SEARCH = 3000;

function wholeFileHunk(before: string, after: string): StructuredPatchHunk {
  const linesOf = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? [];
  const marked = (text: string, mark: string): string[] =>
    linesOf(text).flatMap((line) =>
      line.endsWith('\n') ? [mark + line.slice(0, -1)] : [mark + line, '\\ No newline at end of file'],
    );
  const [oldLines, newLines] = [linesOf(before).length, linesOf(after).length];
  return { oldStart: 1, oldLines, newStart: 1, newLines, lines: [...marked(before, '-'), ...marked(after, '+')] };
}

/** A unified diff that `patch` takes, with the files' own bytes. */
export function unifiedDiff(changes: readonly FileChange[], nameOf = (path: string): string => path): Buffer {
  const parts = changes.flatMap(({ path, before, after }) => {
    const [old, current] = [before?.toString('latin1') ?? '', after?.toString('latin1') ?? ''];
    const patch = structuredPatch('', '', old, current, '', '', { context: 3, maxEditLength: LONGEST_SEARCH });
    const hunks = patch?.hunks ?? [wholeFileHunk(old, current)];
    const text = formatPatch({ oldFileName: 'a', newFileName: 'b', oldHeader: undefined, newHeader: undefined, hunks });
    const names = `--- ${before ? nameOf(path) : '/dev/null'}\n+++ ${after ? nameOf(path) : '/dev/null'}\n`;
    return [Buffer.from(names), Buffer.from(hunks.length ? text.slice(text.indexOf('@@')) : '', 'latin1')];
  });
  return Buffer.concat(parts);
}
