// The faults that can be told from a line alone. `doctor` and every change also ask the installed ssh.

import { forwardFields, parseJumps, portNumber } from './address';
import { accepts, expandsSetEnv, expandsUser } from './dialect';
import type { Machine } from './machine';
import type { Directive } from './scan';

function forwardFault({ keyword, args }: Directive, machine: Machine): string | undefined {
  const [listen = '', target] = args;
  const isEnd = (text: string, mayBeZero: boolean): boolean => {
    const port = forwardFields(text).at(-1) ?? '';
    return /[/$]/.test(text) || (mayBeZero && port === '0') || portNumber(port, machine) !== undefined;
  };
  const wanted = { localforward: [2], remoteforward: [1, 2], dynamicforward: [1] }[keyword.key] ?? [];
  const isSound =
    wanted.includes(args.length) &&
    isEnd(listen, keyword.key === 'remoteforward') &&
    (target === undefined || (isEnd(target, false) && /[:/$]/.test(target)));
  if (isSound) return undefined;
  return `${keyword.name} takes [ADDRESS:]PORT${keyword.key === 'dynamicforward' ? '' : ' HOST:PORT'}`;
}

function wordFault({ keyword, value }: Directive, machine: Machine): string | undefined {
  switch (keyword.kind) {
    case 'port':
      return portNumber(value, machine) ? undefined : `"${value}" is not a port from 1 to 65535`;
    case 'number':
      return /^\+?\d+$/.test(value) ? undefined : `${keyword.name} takes a whole number, not "${value}"`;
    case 'time':
      return /^(none|\+?\d[\d.smhdw]*)$/i.test(value) ? undefined : `${keyword.name} takes a time, not "${value}"`;
    case 'choice': {
      if (keyword.choices.includes(value.toLowerCase())) return undefined;
      const choices = keyword.choices.filter((choice) => choice !== 'true' && choice !== 'false');
      return `${keyword.name} takes ${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}, not "${value}"`;
    }
    default:
      return keyword.key === 'hostname' && value.includes('%') && value.replace(/%[%h]/g, '').includes('%')
        ? 'HostName knows only %h and %%; write a percent sign as %%'
        : undefined;
  }
}

/** Why ssh would refuse the line's value, if it would. */
export function valueFault(directive: Directive, machine: Machine): string | undefined {
  const { keyword, value } = directive;
  if (directive.hasOpenQuote) return 'a quote is not closed';
  if (!value) return `${keyword.name} has no value`;
  switch (keyword.kind) {
    case 'command':
    case 'words':
    case 'structure':
    case 'obsolete':
    case 'unknown':
      return undefined;
    case 'forward':
      return forwardFault(directive, machine);
    case 'jump':
      return /^[\w.-]+$/.test(value) || parseJumps(value)?.every(({ port }) => !port || portNumber(port, machine))
        ? undefined
        : 'ProxyJump takes [USER@]HOST[:PORT], or several joined by commas without blanks';
    default:
      if (keyword.key === 'revokedhostkeys' && directive.argCount > 1 && accepts(machine, 'RevokedHostKeys /a /b'))
        return undefined;
      return directive.argCount > 1
        ? `${keyword.name} takes one value, but has ${directive.argCount}`
        : wordFault(directive, machine);
  }
}

const PATH_TOKENS = 'CdhijkLlnpru';
const TOKENS: Record<string, string> = {
  proxycommand: 'hknpr',
  remotecommand: PATH_TOKENS,
  localcommand: `${PATH_TOKENS}T`,
  knownhostscommand: `${PATH_TOKENS}fHIKt`,
  identityfile: PATH_TOKENS,
  certificatefile: PATH_TOKENS,
  identityagent: PATH_TOKENS,
  controlpath: PATH_TOKENS,
  userknownhostsfile: PATH_TOKENS,
  setenv: PATH_TOKENS,
  user: 'dhijkLlnpu',
};

/** A percent sign that ssh reads without complaint, and stops at when it connects. */
export function tokenFault(
  { keyword, value }: Pick<Directive, 'keyword' | 'value'>,
  machine: Machine,
): string | undefined {
  const known = value.includes('%') && Object.hasOwn(TOKENS, keyword.key) ? TOKENS[keyword.key] : undefined;
  const unknown =
    known && value.match(/%.?/g)?.find((token) => token.length < 2 || !`%${known}`.includes(token.charAt(1)));
  if (
    !unknown ||
    (keyword.key === 'user' && !expandsUser(machine)) ||
    (keyword.key === 'setenv' && !expandsSetEnv(machine))
  )
    return undefined;
  return `${keyword.name} has no token "${unknown}"; write a percent sign as %%`;
}
