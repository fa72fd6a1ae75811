// Other programs' labels → names and tags that are safe in a config.
import { destinationFault } from '../config/address';
import { pushTo, unique } from '../text/words';
import { noteAbout } from './notes';
import type { Row } from './rows';

const LONGEST_NAME = 200;
const LONGEST_TAG = 100;

/** Never a pattern, an option or more than one word. Empty if nothing of the label is left. */
export function usableName(label: string): string {
  return label
    .slice(0, LONGEST_NAME)
    .normalize()
    .replace(/[^\p{L}\p{M}\p{N}._]+/gu, (run) => (/^-+$/.test(run) ? run : '-'))
    .replace(/^[-.]+|[-.]+$/g, '');
}

/** Each a single word, without the comma that would split it. */
export function usableTags(labels: readonly string[]): string[] {
  const usable = (label: string): string =>
    label
      .slice(0, LONGEST_TAG)
      .replace(/[\s,\p{C}]+/gu, ' ')
      .trim()
      .replaceAll(' ', '-');
  return unique(labels.map(usable).filter(Boolean));
}

const byId = ({ id: a = '' }: Row, { id: b = '' }: Row): number => a.length - b.length || Number(a > b) - Number(a < b);

/** What tells a row from the one that has its name. */
function suffixOf(row: Row, holder: Row | undefined): string {
  const differing = (['hostname', 'user', 'port'] as const).find((key) => row[key] && row[key] !== holder?.[key]);
  return usableName(row.id?.slice(-8) ?? (differing && row[differing]) ?? '');
}

/**
 * Takes each row's name as a label, and gives it a usable name of its own. An empty label gives way to the address.
 * Of rows with one label, the lowest id keeps it, else the first; the others add the end of their id, or their address.
 */
export function withUsableNames<T extends Row>(
  rows: readonly T[],
  isTaken: (name: string) => boolean = () => false,
  nameFor: (label: string) => string = usableName,
): T[] {
  const wanted = (row: Row): string =>
    nameFor(row.name) || usableName(row.id ?? '') || usableName(row.hostname ?? '') || 'host';
  const rivals = new Map<string, T[]>();
  for (const row of rows) pushTo(rivals, wanted(row).toLowerCase(), row);
  const used = new Set(rivals.keys());
  const lastNumbers = new Map<string, number>();
  const freeName = (stem: string): string => {
    let name = stem;
    while (used.has(name.toLowerCase()) || isTaken(name)) {
      const number = (lastNumbers.get(stem) ?? 1) + 1;
      lastNumbers.set(stem, number);
      name = `${stem}-${number}`;
    }
    used.add(name.toLowerCase());
    return name;
  };
  const isAltered = (row: Row): number => Number(row.name !== wanted(row));
  const names = new Map<T, string>();
  for (const key of [...rivals.keys()].sort()) {
    const group = (rivals.get(key) as T[]).sort((a, b) => isAltered(a) - isAltered(b) || byId(a, b));
    for (const [at, row] of group.entries()) {
      const name = wanted(row);
      const suffix = (): string => suffixOf(row, at ? group[0] : undefined);
      names.set(row, at || isTaken(name) ? freeName(unique([name, suffix()]).filter(Boolean).join('-')) : name);
    }
  }
  return rows.map((row) => ({ label: row.name, ...row, name: names.get(row) as string }));
}

export const renamedNote = (rows: readonly Row[]): string[] =>
  noteAbout(
    'Given a usable name',
    rows.flatMap(({ name, label = name }) => (label === name ? [] : `"${label.slice(0, 60)}" is ${name}`)),
  );

/** Words for people, such as `File server`. An option, a control character or a lone pattern is a mistake instead. */
const isLabel = (name: string): boolean => !name || (destinationFault(name) !== undefined && !/^-|\p{Cc}/u.test(name));

/**
 * For a list whose names are meant for ssh: only those that are labels change, and only where an address says which
 * machine is meant. With `mayRepeat`, so does a name that an earlier row has.
 */
export function withLabelsNamed(rows: readonly Row[], mayRepeat: boolean): readonly Row[] {
  if (!mayRepeat && !rows.some(({ name }) => isLabel(name))) return rows;
  const distinct = new Map<string, Row>();
  for (const row of rows) {
    const content = JSON.stringify({ ...row, line: 0 });
    if (!distinct.has(content)) distinct.set(content, row);
  }
  const kept = new Set<string>();
  const labelled = [...distinct.values()].filter(({ name, hostname }) => {
    const needsName = hostname && (isLabel(name) || (mayRepeat && kept.has(name.toLowerCase())));
    if (!needsName) kept.add(name.toLowerCase());
    return needsName;
  });
  const named = withUsableNames(labelled, (name) => kept.has(name.toLowerCase()));
  const replacements = new Map(labelled.map((row, at) => [row, named[at] as Row]));
  const all = [...distinct.values()].map((row) => replacements.get(row) ?? row);
  const names = new Map(all.toReversed().map(({ name, label }) => [label || name, name]));
  return all.map((row) => (row.jump ? { ...row, jump: names.get(row.jump) ?? row.jump } : row));
}
