// `%` tokens and `${VAR}` in User and SetEnv, which only newer builds of ssh expand.
import { parseJumps, portNumber } from './address';
import { expandsSetEnv, expandsUser } from './dialect';
import { localTokens, type Machine } from './machine';
import type { Directive } from './scan';
import { expandHostname, isNone, type Resolution, type Settings, winnerOf } from './settings';
import type { Stated } from './statement';

export const mayHoldTokens = (text: string): boolean => text.includes('%') || text.includes('${');

/** Whether the installed ssh expands something in this text of a User or SetEnv line. */
export function isExpanded(key: string, text: string, machine: Machine): boolean {
  if (key === 'user') return mayHoldTokens(text) && expandsUser(machine);
  return key === 'setenv' && mayHoldTokens(text) && expandsSetEnv(machine);
}

function hostTokens({ config: { machine }, name }: Resolution, settings: Settings<Stated>): Record<string, string> {
  const value = (key: string): string | undefined => winnerOf(settings, key)?.value;
  const hostname = expandHostname(value('hostname') ?? '%h', name);
  const jump = value('proxyjump') ?? 'none';
  return {
    ...localTokens(machine),
    h: hostname.includes(':') ? hostname : hostname.toLowerCase(),
    n: name,
    k: value('hostkeyalias')?.toLowerCase() ?? name,
    p: `${portNumber(value('port') ?? '22', machine)}`,
    j: isNone(jump) ? '' : (parseJumps(jump)?.at(-1)?.host ?? ''),
  };
}

/** What ssh would stop at stays as it is written. */
function expand(text: string, tokens: Record<string, string>, { env }: Machine): string {
  return text.replace(
    /%(.)|\$\{([^}]*)\}/g,
    (whole, token?: string, variable?: string) => (token ? tokens[token] : env[variable ?? '']) ?? whole,
  );
}

/** The user that ssh logs in as; nothing where no line sets one. */
export function userAsUsed(resolution: Resolution, settings: Settings<Stated>): string | undefined {
  const { machine } = resolution.config;
  const user = winnerOf(settings, 'user')?.value;
  return user && isExpanded('user', user, machine) ? expand(user, hostTokens(resolution, settings), machine) : user;
}

export function setEnvAsUsed(resolution: Resolution, settings: Settings<Stated>, line: Directive): string {
  const { machine } = resolution.config;
  if (!isExpanded('setenv', line.value, machine)) return line.value;
  const r = userAsUsed(resolution, settings) ?? machine.account().name;
  const tokens = { ...hostTokens(resolution, settings), r };
  return line.args.map((pair) => pair.replace(/=.*/s, (value) => expand(value, tokens, machine))).join(' ');
}

/** The name that a User line spells out; nothing if it depends on a token or a variable. */
export function literalUser(value: string, machine: Machine): string | undefined {
  if (!isExpanded('user', value, machine)) return value;
  return mayHoldTokens(value.replaceAll('%%', '_')) ? undefined : value.replaceAll('%%', '%');
}
