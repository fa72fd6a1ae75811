// Whether a Match line holds, given what has been read so far.

import type { Criterion } from './condition';
import { matchesVersion, starMatchesNothing } from './dialect';
import { matchesList } from './pattern';
import { expandHostname, type Resolution, settingsOf } from './settings';

/** Ordered, so that "and" is the minimum. */
export const NO = 0;
export const MAYBE = 1;
export const YES = 2;
export type Verdict = typeof NO | typeof MAYBE | typeof YES;

export interface Pass {
  readonly resolution: Resolution;
  readonly isFinal: boolean;
  /** What Host lines are matched against: the alias, or in the final pass each name that the host may turn out to have. */
  readonly names: readonly string[];
  /** DNS may give a name that is not among `names`. */
  readonly isOpenEnded: boolean;
}

export function both(a: Verdict, b: Verdict): Verdict {
  return a < b ? a : b;
}

/** Decided where all the possible values agree. */
export function verdictOver(values: readonly string[], test: (value: string) => boolean): Verdict {
  const holding = values.filter(test).length;
  return holding === 0 ? NO : holding === values.length ? YES : MAYBE;
}

/** Every value that the keyword may have so far; the first is the one if no undecided block applies. */
export function possibleValues(resolution: Resolution, key: string, fallback: string): string[] {
  const { winners, doubts } = settingsOf(resolution, key);
  return [winners[0]?.value ?? fallback, ...doubts.map(({ value }) => value)];
}

export function possibleHostnames(resolution: Resolution): string[] {
  return possibleValues(resolution, 'hostname', '%h').map((value) =>
    expandHostname(value, resolution.name).toLowerCase(),
  );
}

function criterionVerdict({ name, argument }: Criterion, pass: Pass): Verdict {
  const { resolution } = pass;
  const { machine } = resolution.config;
  const among = (values: readonly string[], list = argument): Verdict =>
    verdictOver(values, (value) => matchesList(value, list.split(',')));
  const amongOptional = (values: readonly string[], criterion: 'tagged' | 'command'): Verdict =>
    verdictOver(values, (value) =>
      value || argument
        ? matchesList(value, argument.split(',')) && (value !== '' || starMatchesNothing(machine, criterion))
        : true,
    );
  switch (name) {
    case 'all':
      return YES;
    case 'canonical':
    case 'final':
      return pass.isFinal ? YES : NO;
    case 'host':
      if (pass.isOpenEnded && argument !== '*') return MAYBE;
      return among(pass.isFinal ? pass.names : possibleHostnames(resolution), argument.toLowerCase());
    case 'originalhost':
      return among([resolution.name.toLowerCase()], argument.toLowerCase());
    case 'user':
      return among(possibleValues(resolution, 'user', machine.account().name));
    case 'localuser':
      return among([machine.account().name]);
    case 'tagged':
      return amongOptional(possibleValues(resolution, 'tag', ''), 'tagged');
    case 'localnetwork':
      return argument.split(',').some((cidr) => machine.isOnNetwork(cidr)) ? YES : NO;
    case 'version': {
      const matches = matchesVersion(machine, argument);
      return matches === undefined ? MAYBE : matches ? YES : NO;
    }
    // sshm shows what a plain `ssh HOST` does.
    case 'command':
      return amongOptional([''], 'command');
    case 'sessiontype':
      return among(
        possibleValues(resolution, 'sessiontype', 'default').map((type) =>
          type.toLowerCase().replace('default', 'shell'),
        ),
      );
    default:
      return MAYBE;
  }
}

export function matchVerdict(criteria: readonly Criterion[], pass: Pass): Verdict {
  let verdict: Verdict = YES;
  for (const criterion of criteria) {
    const holds = criterionVerdict(criterion, pass);
    verdict = both(verdict, criterion.negated ? ((YES - holds) as Verdict) : holds);
    if (verdict === NO) break;
  }
  return verdict;
}
