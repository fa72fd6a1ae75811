// What commands say when they work once for a machine that was selected under several names.
import type { Names } from '../../hosts/aliases';
import { count, someOf } from '../../text/words';

/** An entry for each name. A machine's other names repeat the entry of its first, where it has one. */
export function entriesByName(
  names: readonly string[],
  machines: readonly Names[],
  entryOf: (name: string) => object | undefined,
): object[] {
  const firstOf = new Map(machines.flatMap((all) => all.map((name) => [name, all[0]] as const)));
  return names.flatMap((name) => {
    const first = firstOf.get(name) ?? name;
    const entry = entryOf(first);
    if (!entry) return [];
    return first === name ? entry : { ...entry, name, same_as: first };
  });
}

const MOST_NAMED = 3;

/** Sentences that say why there are fewer results than names. */
export function sameMachineNotes(machines: readonly Names[]): string[] {
  const shared = machines.filter((names) => names.length > 1);
  const notes = shared
    .slice(0, MOST_NAMED)
    .map(([first, ...others]) => `${first} is the same machine as ${someOf(others)}, and counts once.`);
  const rest = shared.length - notes.length;
  return rest ? [...notes, `The same goes for ${count(rest, 'more host')} with several names.`] : notes;
}
