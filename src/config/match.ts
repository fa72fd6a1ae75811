// Whether a Match line holds, given what has been read so far.

import type { Criterion } from './condition';
import { matchesVersion, starMatchesNothing } from './dialect';
import type { Machine } from './machine';
import { expandHostname, keywordSettingsOf, type Resolution } from './settings';
import type { Statement } from './statement';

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
  /** As far as the lines have been read; nothing until a Match line asks, and once another run applies. */
  hostnames: readonly string[] | undefined;
  users: readonly string[] | undefined;
}

export function both(a: Verdict, b: Verdict): Verdict {
  return a < b ? a : b;
}

/** Decided where all the possible values agree. */
export function verdictOver(values: readonly string[], test: (value: string) => boolean): Verdict {
  if (values.length === 1) return test(values[0] as string) ? YES : NO;
  const holding = values.filter(test).length;
  return holding === 0 ? NO : holding === values.length ? YES : MAYBE;
}

/** Every value that the keyword may have so far; the first is the one if no undecided block applies. */
export function possibleValues(resolution: Resolution, key: string, fallback: string): string[] {
  const { winners, doubts } = keywordSettingsOf(resolution, key);
  const values = [winners[0]?.value ?? fallback];
  for (let at = 0; at < doubts.length; at++) values.push((doubts[at] as Statement).value);
  return values;
}

export function possibleHostnames(resolution: Resolution): string[] {
  const hostnames = possibleValues(resolution, 'hostname', '%h');
  for (let at = 0; at < hostnames.length; at++)
    hostnames[at] = expandHostname(hostnames[at] as string, resolution.name).toLowerCase();
  return hostnames;
}

function optionalVerdict(values: readonly string[], { name, argument, takes }: Criterion, machine: Machine): Verdict {
  return verdictOver(values, (value) =>
    value || argument
      ? takes(value) && (value !== '' || starMatchesNothing(machine, name as 'tagged' | 'command'))
      : true,
  );
}

/** For the criteria that say the same for every host. */
function localVerdict(criterion: Criterion, machine: Machine): Verdict {
  const { name, argument, takes } = criterion;
  switch (name) {
    case 'localuser':
      return takes(machine.account().name) ? YES : NO;
    case 'localnetwork':
      return argument.split(',').some((cidr) => machine.isOnNetwork(cidr)) ? YES : NO;
    case 'version': {
      const matches = matchesVersion(machine, argument);
      return matches === undefined ? MAYBE : matches ? YES : NO;
    }
    // sshm shows what a plain `ssh HOST` does.
    case 'command':
      return optionalVerdict([''], criterion, machine);
    default:
      return MAYBE;
  }
}

const localVerdicts = new WeakMap<Criterion, Verdict>();

function criterionVerdict(criterion: Criterion, pass: Pass): Verdict {
  const { resolution } = pass;
  const { machine } = resolution.config;
  switch (criterion.name) {
    case 'all':
      return YES;
    case 'canonical':
    case 'final':
      return pass.isFinal ? YES : NO;
    case 'host':
      if (pass.isOpenEnded && criterion.argument !== '*') return MAYBE;
      pass.hostnames ??= pass.isFinal ? pass.names : possibleHostnames(resolution);
      return verdictOver(pass.hostnames, criterion.takes);
    case 'originalhost':
      return criterion.takes(resolution.name.toLowerCase()) ? YES : NO;
    case 'user':
      pass.users ??= possibleValues(resolution, 'user', machine.account().name);
      return verdictOver(pass.users, criterion.takes);
    case 'tagged':
      return optionalVerdict(possibleValues(resolution, 'tag', ''), criterion, machine);
    case 'sessiontype':
      return verdictOver(possibleValues(resolution, 'sessiontype', 'default').map(sessionTypeOf), criterion.takes);
    default:
      if (!localVerdicts.has(criterion)) localVerdicts.set(criterion, localVerdict(criterion, machine));
      return localVerdicts.get(criterion) as Verdict;
  }
}

const sessionTypeOf = (value: string): string => value.toLowerCase().replace('default', 'shell');

export function matchVerdict(criteria: readonly Criterion[], pass: Pass): Verdict {
  let verdict: Verdict = YES;
  for (let at = 0; at < criteria.length && verdict !== NO; at++) {
    const criterion = criteria[at] as Criterion;
    const holds = criterionVerdict(criterion, pass);
    verdict = both(verdict, criterion.negated ? ((YES - holds) as Verdict) : holds);
  }
  return verdict;
}
