import type { History, Logins } from '../../store/history';

/** A machine's logins under all of its names. */
export function loginsOf(history: History, name: string, aliases: readonly string[]): Logins | undefined {
  if (!aliases.length) return history.get(name);
  const all = [name, ...aliases].flatMap((each) => history.get(each) ?? []).sort((a, b) => b.last - a.last);
  const [latest] = all;
  return (
    latest && {
      last: latest.last,
      count: all.reduce((sum, { count }) => sum + count, 0),
      forward: all.find(({ forward }) => forward)?.forward,
    }
  );
}
