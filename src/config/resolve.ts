// Which runs apply to a name: ssh's one or two passes over the config, without running a command or asking DNS.
import type { HostCondition } from './condition';
import {
  both,
  MAYBE,
  matchVerdict,
  NO,
  type Pass,
  possibleHostnames,
  possibleValues,
  type Verdict,
  verdictOver,
  YES,
} from './match';
import { appliesToAll, type Block, type Config, namesHost, type Run } from './model';
import { matchesPattern } from './pattern';
import { merge } from './run-index';
import { isNone, type Resolution, routeSettingsOf } from './settings';

export function hostLineMatches(block: Block, condition: HostCondition, name: string): boolean {
  for (const veto of condition.vetoes) if (matchesPattern(name, veto)) return false;
  for (const pattern of condition.patterns) if (matchesPattern(name, pattern)) return true;
  return namesHost(block, name);
}

function hostVerdict(block: Block, condition: HostCondition, { names, isOpenEnded }: Pass): Verdict {
  if (isOpenEnded && condition.patterns.length) {
    return condition.patterns.includes('*') && !condition.vetoes.length ? YES : MAYBE;
  }
  if (names.length === 1) return hostLineMatches(block, condition, names[0] as string) ? YES : NO;
  return verdictOver(names, (name) => hostLineMatches(block, condition, name));
}

/** A Match line is judged once, where it stands; `settled` keeps that for the lines after an Include inside it. */
function blockVerdict(block: Block | undefined, pass: Pass, settled: Map<Block, Verdict> | undefined): Verdict {
  if (!block) return YES;
  if (block.condition.kind !== 'host') return settled?.get(block) ?? (appliesToAll(block) ? YES : NO);
  const own = hostVerdict(block, block.condition, pass);
  return own === NO ? NO : both(own, blockVerdict(block.parent, pass, settled));
}

function readThrough(runs: readonly Run[], pass: Pass): void {
  const { resolution, isFinal } = pass;
  const isOneName = pass.names.length === 1 && !pass.isOpenEnded;
  let settled: Map<Block, Verdict> | undefined;
  for (let at = 0; at < runs.length; at++) {
    const run = runs[at] as Run;
    const { block } = run;
    let verdict: Verdict = YES;
    if (!run.isCertain || !isOneName) {
      if (block?.condition.kind === 'match' && run.opensBlock) {
        verdict = blockVerdict(block.parent, pass, settled);
        if (verdict !== NO) verdict = both(verdict, matchVerdict(block.condition.criteria, pass));
        if (block.section.includes.length) settled = (settled ?? new Map()).set(block, verdict);
      } else verdict = blockVerdict(block, pass, settled);
    }
    if (verdict === NO || (isFinal && resolution.runs.includes(run))) continue;
    resolution.runs.push(run);
    pass.hostnames = undefined;
    pass.users = undefined;
    if (verdict === MAYBE) resolution.undecided = (resolution.undecided ?? new Set()).add(run);
  }
}

function passOver(resolution: Resolution, names: readonly string[], isFinal: boolean, isOpenEnded = false): Pass {
  return { resolution, isFinal, names, isOpenEnded, hostnames: undefined, users: undefined };
}

const NO_MODES: readonly string[] = [];

function canonicalizationModes(resolution: Resolution): readonly string[] {
  if (!resolution.config.mentionsCanonicalization) return NO_MODES;
  return possibleValues(resolution, 'canonicalizehostname', 'no').filter((mode) => !/^(no|false)$/i.test(mode));
}

function finalPass(resolution: Resolution, modes: readonly string[]): Pass {
  const hostnames = possibleHostnames(resolution);
  const names = hostnames.length === 1 ? hostnames : [...new Set(hostnames)];
  if (!modes.length) return passOver(resolution, names, true);
  const isProxied = routeSettingsOf(resolution).winners.some(
    ({ keyword, value }) => (keyword.key === 'proxyjump' || keyword.key === 'proxycommand') && !isNone(value),
  );
  const lookedUp = isProxied && !modes.includes('always') ? [] : hostnames.filter((name) => !/^[\d.]+$|:/.test(name));
  const listOf = (key: string): string[] =>
    possibleValues(resolution, key, 'none').flatMap((list) => (isNone(list) ? [] : list.split(' ')));
  const maxDots = Math.max(...possibleValues(resolution, 'canonicalizemaxdots', '1').map(Number));
  const qualified = lookedUp.flatMap((name) => {
    if (name.endsWith('.')) return [name.slice(0, -1)];
    return name.split('.').length - 1 > maxDots ? [] : listOf('canonicaldomains').map((domain) => `${name}.${domain}`);
  });
  const isOpenEnded = lookedUp.length > 0 && listOf('canonicalizepermittedcnames').length > 0;
  resolution.mayCanonicalize = isOpenEnded || qualified.length > 0;
  return passOver(resolution, [...names, ...qualified], true, isOpenEnded);
}

const isCertain = (run: Run): boolean => run.isCertain;

/** `named` are the runs that the index has under the name. */
export function resolve(config: Config, name: string, named = config.index.byName(name)): Resolution {
  const candidates = config.index.candidates(name, named);
  const needsNoTest = candidates.every(isCertain);
  const resolution: Resolution = {
    config,
    name,
    runs: needsNoTest ? candidates.slice() : [],
    undecided: undefined,
    finalPassFrom: Number.MAX_SAFE_INTEGER,
    mayCanonicalize: false,
  };
  if (!needsNoTest) readThrough(candidates, passOver(resolution, [name], false));
  const modes = canonicalizationModes(resolution);
  if (config.wantsFinalPass || modes.length) {
    const pass = finalPass(resolution, modes);
    let runs = pass.isOpenEnded ? config.runs : config.index.candidates(pass.names[0] as string);
    for (let at = 1; at < pass.names.length; at++)
      runs = merge(runs, config.index.candidates(pass.names[at] as string));
    resolution.finalPassFrom = resolution.runs.length;
    readThrough(runs, pass);
  }
  return resolution;
}
