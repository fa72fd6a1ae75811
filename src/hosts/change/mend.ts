// The faults of encoding that have one safe answer.
import type { SourceFile } from '../../config/scan';
import { applySplices, replacing } from '../../config/splice';
import { count, unique } from '../../text/words';
import type { Draft } from './draft';

const DONE = {
  'byte-order-mark': 'removed the byte-order mark',
  'utf-16': 'saved it as UTF-8',
  'no-break-space': 'replaced the no-break spaces',
  'carriage-return': 'ended its lines with LF',
};

function mended(file: SourceFile): Buffer {
  const splices = file.oddities.flatMap(({ kind, offset, length }) =>
    kind === 'carriage-return'
      ? []
      : [replacing(file, { start: offset, end: offset + length }, kind === 'no-break-space' ? ' ' : '')],
  );
  const bytes = applySplices(file, splices);
  return file.oddities.some(({ kind }) => kind === 'carriage-return')
    ? Buffer.from(bytes.map((byte) => (byte === 13 ? 10 : byte)))
    : bytes;
}

export function withEncodingMended(start: Draft): { draft: Draft; summary: string; report: string } {
  const files = start.config.files.filter(({ oddities }) => oddities.length);
  const report = files
    .map((file) => `${start.short(file.path)}: ${unique(file.oddities.map(({ kind }) => DONE[kind])).join(', ')}.`)
    .join('\n');
  return {
    draft: start.rewritten(files.map((file) => [file, mended(file)])),
    summary: `mend ${count(files.length, 'file')}`,
    report,
  };
}
