// The faults in a config's text that have one safe answer.
import type { Oddity } from '../../config/decode';
import type { Config } from '../../config/model';
import { ownerAt } from '../../config/owners';
import { oddityRule } from '../../config/problems';
import type { SourceFile } from '../../config/scan';
import { isSilenced, withoutSilenced } from '../../config/silence';
import { applySplices, replacing } from '../../config/splice';
import { count, someOf, unique } from '../../text/words';
import { crowdedHostnames, type HostnameProblem } from '../doctor/hostnames';
import type { Draft } from './draft';

const DONE = {
  'byte-order-mark': 'removed the byte-order mark',
  'utf-16': 'saved it as UTF-8',
  'no-break-space': 'replaced the no-break spaces',
  'carriage-return': 'ended its lines with LF',
};

const concernsWholeFile = ({ kind }: Oddity): boolean => kind === 'utf-16' || kind === 'carriage-return';

function mendableOddities(file: SourceFile): Oddity[] {
  const isLeft = ({ kind, offset }: Oddity): boolean =>
    isSilenced(file, file.lineAt(offset), oddityRule(kind)) || ownerAt(file, offset) !== undefined;
  return file.oddities.filter(concernsWholeFile).some(isLeft) ? [] : file.oddities.filter((each) => !isLeft(each));
}

function mended(file: SourceFile, oddities: readonly Oddity[]): Buffer {
  const splices = oddities.flatMap(({ kind, offset, length }) =>
    kind === 'carriage-return'
      ? []
      : [replacing(file, { start: offset, end: offset + length }, kind === 'no-break-space' ? ' ' : '')],
  );
  const bytes = applySplices(file, splices);
  return oddities.some(({ kind }) => kind === 'carriage-return')
    ? Buffer.from(bytes.map((byte) => (byte === 13 ? 10 : byte)))
    : bytes;
}

function hostnameMends(config: Config): NonNullable<HostnameProblem['mend']>[] {
  return withoutSilenced(config, crowdedHostnames(config))
    .flatMap(({ mend }) => mend ?? [])
    .filter(({ splices }) => !splices[0]?.file.oddities.some(concernsWholeFile));
}

export function hasTextToMend(config: Config): boolean {
  return config.files.some((file) => mendableOddities(file).length) || hostnameMends(config).length > 0;
}

export function withEncodingMended(start: Draft): {
  draft: Draft;
  summary: string;
  report: string;
  touched?: string[];
} {
  const files = start.config.files
    .map((file) => [file, mendableOddities(file)] as const)
    .filter(([, oddities]) => oddities.length);
  const readable = start.rewritten(files.map(([file, oddities]) => [file, mended(file, oddities)]));
  const mends = hostnameMends(readable.config);
  const draft = readable.spliced(mends.flatMap(({ splices }) => splices));
  const touched = unique(mends.flatMap(({ names }) => names));
  const report = [
    ...files.map(
      ([file, oddities]) => `${start.short(file.path)}: ${unique(oddities.map(({ kind }) => DONE[kind])).join(', ')}.`,
    ),
    ...(touched.length ? [`Moved the user or port out of the HostName of ${someOf(touched)}.`] : []),
  ].join('\n');
  return { draft, summary: `mend ${count(draft.changes.size, 'file')}`, report, touched };
}
