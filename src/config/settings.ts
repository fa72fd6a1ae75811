// Which of the lines that apply to a name win.

import { usesCommandAfterNoJump } from './dialect';
import { keywordFor } from './keywords';
import type { Config, Run } from './model';
import type { Directive } from './scan';
import { valueFault } from './validate';

/** The runs that apply to a name, in the order that ssh takes them. */
export interface Resolution {
  readonly config: Config;
  readonly name: string;
  readonly runs: Run[];
  /** Those of `runs` that hang on a command, on DNS or on how ssh is called. */
  undecided: Set<Run> | undefined;
  /** Where in `runs` the second pass begins. */
  finalPassFrom: number;
  /** DNS may turn the hostname into another. */
  mayCanonicalize: boolean;
}

export interface Settings {
  /** What ssh uses if no undecided block applies. */
  readonly winners: Directive[];
  /** Lines of undecided blocks that would win or add. */
  readonly doubts: readonly Directive[];
}

export function isNone(value: string): boolean {
  return value.length === 4 && value.toLowerCase() === 'none';
}

/** The two are in one slot. */
function beats(winner: Directive, later: Directive, config: Config): boolean {
  if (winner.keyword.addsUp) return winner.keyword.key === later.keyword.key && winner.value === later.value;
  if (winner.keyword.key === later.keyword.key) return true;
  const isOffSwitch = winner.keyword.key === 'proxyjump' && isNone(winner.value);
  return !isOffSwitch || !usesCommandAfterNoJump(config.machine);
}

/** The line among `winners` that keeps `later` from counting. */
export function beatenBy(winners: readonly Directive[], later: Directive, config: Config): Directive | undefined {
  const { slot } = later.keyword;
  for (let at = 0; at < winners.length; at++) {
    const winner = winners[at] as Directive;
    if (winner.keyword.slot === slot && beats(winner, later, config)) return winner;
  }
  return undefined;
}

const NO_LINES: readonly Directive[] = [];

/** The one place where the first value wins. */
function firstValues(resolution: Resolution, isRouteOnly: boolean, key: string | undefined): Settings {
  const { config, runs, undecided, finalPassFrom } = resolution;
  const winners: Directive[] = [];
  const doubts: Directive[] | undefined = undecided && [];
  for (let at = 0; at < runs.length; at++) {
    const run = runs[at] as Run;
    const outcome = doubts && undecided?.has(run) ? doubts : winners;
    const lines = isRouteOnly ? run.routeLines : run.directives;
    for (let index = 0; index < lines.length; index++) {
      const line = lines[index] as Directive;
      const { keyword } = line;
      if (key === undefined ? isRouteOnly && !keyword.isRoute : keyword.key !== key) continue;
      // ssh fixes the hostname between its two passes.
      if (at >= finalPassFrom && keyword.key === 'hostname') continue;
      if (beatenBy(winners, line, config)) continue;
      if (line.statement.isVetted || !valueFault(line, config.machine)) outcome.push(line);
    }
  }
  return { winners, doubts: doubts ?? NO_LINES };
}

/** With `key`, only that keyword is worked out. */
export function settingsOf(resolution: Resolution, key?: string): Settings {
  return firstValues(resolution, key !== undefined && keywordFor(key).isRoute, key);
}

/** Only the keywords that say where a login goes. */
export function routeSettingsOf(resolution: Resolution): Settings {
  return firstValues(resolution, true, undefined);
}

export const winnerOf = ({ winners }: Settings, key: string): Directive | undefined => winnerAmong(winners, key);

export function winnerAmong(winners: readonly Directive[], key: string): Directive | undefined {
  for (let at = 0; at < winners.length; at++) if (winners[at]?.keyword.key === key) return winners[at];
  return undefined;
}

export function expandHostname(value: string, name: string): string {
  return value.includes('%') ? value.replace(/%[%h]/g, (token) => (token === '%h' ? name : '%')) : value;
}
