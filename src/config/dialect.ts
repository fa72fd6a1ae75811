// Where builds of ssh differ. Vendors backport, so no version number decides: the installed ssh is shown a small made-up
// config. Ask only once a line needs the answer, so that an ordinary config starts no process.
import type { Keyword } from './keywords';
import { quoteWord } from './line';
import { type Machine, PROBE_HOST } from './machine';

const MARK = 'HostKeyAlias yes';

/** Nothing where ssh cannot be asked. */
function prints(machine: Machine, config: string, line = MARK.toLowerCase(), included?: string): boolean | undefined {
  return machine.askSsh(config, included)?.lines.includes(line);
}

/** A missing ssh is taken to accept it. */
export function accepts(machine: Machine, line: string): boolean {
  return (machine.askSsh(line)?.outcome ?? 'accepted') === 'accepted';
}

// Each falls back on what the newest OpenSSH does.
export const expandsUser = (machine: Machine): boolean => prints(machine, 'User a%%b', 'user a%b') ?? true;

export const expandsSetEnv = (machine: Machine): boolean => prints(machine, 'SetEnv A=%%', 'setenv A=%') ?? true;

export const expandsInclude = (machine: Machine): boolean =>
  prints(machine, 'Include "{folder}/%%"', undefined, MARK) ?? true;

export const usesCommandAfterNoJump = (machine: Machine): boolean =>
  prints(machine, 'ProxyJump none\nProxyCommand true', 'proxycommand true') ?? true;

/** Older builds know only double quotes there, and take `=` for a blank. */
export const splitsMatchLikeOtherLines = (machine: Machine): boolean =>
  prints(machine, `Match host '${PROBE_HOST}'\n${MARK}`) ?? true;

export const starMatchesNothing = (machine: Machine, criterion: 'tagged' | 'command'): boolean =>
  prints(machine, `Match ${criterion} *\n${MARK}`) ?? false;

export const rereadsForNotFinal = (machine: Machine): boolean =>
  prints(machine, `Match !final\nHostName second.invalid\nHost second.invalid\n${MARK}`) ?? false;

export const matchesVersion = (machine: Machine, patterns: string): boolean | undefined =>
  prints(machine, `Match version ${quoteWord(patterns)}\n${MARK}`);

// A stray text file in an Include must not start a process for each of its lines.
const MOST_STRANGE_WORDS = 24;
const strangeWords = new WeakMap<Machine, Set<string>>();

/** `spelling` may be one of the keyword's older names. */
export function knowsKeyword(machine: Machine, keyword: Keyword, spelling = keyword.key): boolean {
  const word = spelling.toLowerCase().replaceAll('"', '');
  if (keyword.kind === 'unknown') {
    const asked = strangeWords.get(machine) ?? new Set<string>();
    if (!/^[a-z][a-z\d]{0,63}$/.test(word) || (asked.size >= MOST_STRANGE_WORDS && !asked.has(word))) return false;
    strangeWords.set(machine, asked.add(word));
  } else if (!keyword.variesByBuild && word === keyword.key) return true;
  const answer = machine.askSsh(`Host !*\n${word} yes`);
  if (answer) return answer.outcome !== 'unknown-keyword';
  return word === 'usekeychain' ? machine.platform === 'darwin' : keyword.kind !== 'unknown';
}
