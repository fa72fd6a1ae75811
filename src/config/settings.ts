// Which of the lines that apply to a name win.

import { usesCommandAfterNoJump } from './dialect';
import { keywordFor } from './keywords';
import type { Config, Run } from './model';
import type { Directive } from './scan';
import type { Stated, Statement } from './statement';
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

export interface Settings<Line extends Stated = Directive> {
  /** What ssh uses if no undecided block applies. */
  readonly winners: Line[];
  /** Lines of undecided blocks that would win or add. */
  readonly doubts: readonly Line[];
}

export function isNone(value: string): boolean {
  return value.length === 4 && value.toLowerCase() === 'none';
}

/** The two are in one slot. */
function beats(winner: Stated, later: Stated, config: Config): boolean {
  if (winner.keyword.addsUp) return winner.keyword.key === later.keyword.key && winner.value === later.value;
  if (winner.keyword.key === later.keyword.key) return true;
  const isOffSwitch = winner.keyword.key === 'proxyjump' && isNone(winner.value);
  return !isOffSwitch || !usesCommandAfterNoJump(config.machine);
}

/** The line among `winners` that keeps `later` from counting. */
export function beatenBy<Line extends Stated>(
  winners: readonly Line[],
  later: Stated,
  config: Config,
): Line | undefined {
  const { slot } = later.keyword;
  for (let at = 0; at < winners.length; at++) {
    const winner = winners[at] as Line;
    if (winner.keyword.slot === slot && beats(winner, later, config)) return winner;
  }
  return undefined;
}

const NO_LINES: readonly never[] = [];

/** The one place where the first value wins. */
function firstValues<Line extends Stated>(
  resolution: Resolution,
  linesOf: (run: Run) => readonly Line[],
  key: string | undefined,
): Settings<Line> {
  const { config, runs, undecided, finalPassFrom } = resolution;
  const winners: Line[] = [];
  let taken = 0;
  const doubts: Line[] | undefined = undecided && [];
  for (let at = 0; at < runs.length; at++) {
    const run = runs[at] as Run;
    const outcome = doubts && undecided?.has(run) ? doubts : winners;
    const lines = linesOf(run);
    for (let index = 0; index < lines.length; index++) {
      const line = lines[index] as Line;
      const { keyword } = line;
      if (key !== undefined && keyword.key !== key) continue;
      // ssh fixes the hostname between its two passes.
      if (at >= finalPassFrom && keyword.key === 'hostname') continue;
      if ((taken & keyword.slotBit) !== 0 && beatenBy(winners, line, config)) continue;
      if (!line.isVetted && valueFault(line, config.machine)) continue;
      outcome.push(line);
      taken |= keyword.slotBit;
    }
  }
  return { winners, doubts: doubts ?? NO_LINES };
}

const directivesOf = (run: Run): readonly Directive[] => run.directives;
const statementsOf = (run: Run): readonly Statement[] => run.statements;
const routeStatementsOf = (run: Run): readonly Statement[] => run.routeStatements;

/** The lines with their places. With `key`, only that keyword is worked out. */
export function settingsOf(resolution: Resolution, key?: string): Settings {
  return firstValues(resolution, directivesOf, key);
}

/** One keyword's values, without their places. */
export function keywordSettingsOf(resolution: Resolution, key: string): Settings<Statement> {
  return firstValues(resolution, keywordFor(key).isRoute ? routeStatementsOf : statementsOf, key);
}

/** Right for the keywords that say where a login goes, and for no other. */
export function routeSettingsOf(resolution: Resolution): Settings<Statement> {
  return firstValues(resolution, routeStatementsOf, undefined);
}

export function winnerOf<Line extends Stated>({ winners }: Settings<Line>, key: string): Line | undefined {
  for (let at = 0; at < winners.length; at++) if (winners[at]?.keyword.key === key) return winners[at];
  return undefined;
}

export function expandHostname(value: string, name: string): string {
  return value.includes('%') ? value.replace(/%[%h]/g, (token) => (token === '%h' ? name : '%')) : value;
}

/** ssh leaves the letter case of an IPv6 zone alone. */
export function lowerHostname(hostname: string): string {
  return hostname.includes('%') ? hostname.replace(/^[^%]*/, (start) => start.toLowerCase()) : hostname.toLowerCase();
}
