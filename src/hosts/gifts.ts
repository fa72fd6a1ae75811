// What a general block gives the names that it matches, worked out once for the short cut in plain-host.ts.

import { appliesToAll, type Config, type Run } from '../config/model';
import { matchesList } from '../config/pattern';
import { hostLineMatches } from '../config/resolve';
import { expandHostname, isNone, type Resolution, settingsOf, winnerOf } from '../config/settings';
import { mayHoldTokens } from '../config/tokens';
import { type Values, valuesOf } from './values';

/** What one run gives a name. Unlike in `Values`, an unset port is empty, and %h is still in the hostname. */
export interface Gift extends Values {
  readonly run: Run;
  readonly hasProxy: boolean;
  /** It applies to every name that the index offers it for. */
  readonly isSure: boolean;
  /** Such as exec, so a name that passes the tests needs the full resolution. */
  readonly hasOtherCriteria: boolean;
  /** A Match line's criteria on the host and the user. */
  readonly tests: readonly { readonly name: string; readonly negated: boolean; readonly patterns: readonly string[] }[];
}

const isPrefixOrSuffix = (pattern: string): boolean => /^\*[^*?]*$|^[^*?]*\*$/.test(pattern);

export function giftOf(config: Config, run: Run): Gift | undefined {
  const { block } = run;
  const condition = appliesToAll(block) ? undefined : block?.condition;
  if (condition && (condition.kind === 'broken' || !appliesToAll(block?.parent))) return undefined;
  const criteria = condition?.kind === 'match' ? condition.criteria : [];
  const testable = criteria.filter(({ name }) => /^(host|originalhost|user)$/.test(name));
  if (criteria.length && (block?.section.includes.length || !testable.length)) return undefined;
  const resolution: Resolution = {
    config,
    name: '',
    runs: [run],
    undecided: undefined,
    finalPassFrom: 1,
    mayCanonicalize: false,
  };
  const settings = settingsOf(resolution);
  const jump = winnerOf(settings, 'proxyjump');
  // Whether `ProxyJump none` also turns off a later ProxyCommand depends on the installed ssh.
  if (jump && isNone(jump.value)) return undefined;
  if (mayHoldTokens(winnerOf(settings, 'user')?.value ?? '')) return undefined;
  const { user, port, identity, proxyJump, proxyCommand } = valuesOf(resolution, settings);
  return {
    hostname: winnerOf(settings, 'hostname')?.value ?? '',
    user,
    port: winnerOf(settings, 'port') ? port : '',
    identity,
    proxyJump,
    proxyCommand,
    run,
    hasProxy: Boolean(jump ?? winnerOf(settings, 'proxycommand')),
    hasOtherCriteria: testable.length < criteria.length,
    tests: testable.map(({ name, negated, argument }) => ({
      name,
      negated,
      patterns: (name === 'user' ? argument : argument.toLowerCase()).split(','),
    })),
    isSure:
      !condition ||
      (condition.kind === 'host' && !condition.vetoes.length && condition.patterns.every(isPrefixOrSuffix)),
  };
}

export function applies({ run: { block } }: Gift, name: string): boolean {
  return block?.condition.kind === 'host' && hostLineMatches(block, block.condition, name);
}

/** `hostname` and `user` are as far as they have been read. */
export function passes({ tests }: Gift, name: string, hostname: string, user: string): boolean {
  for (const test of tests) {
    const subject =
      test.name === 'user'
        ? user
        : (test.name === 'host' && hostname ? expandHostname(hostname, name) : name).toLowerCase();
    if (matchesList(subject, test.patterns) === test.negated) return false;
  }
  return true;
}
