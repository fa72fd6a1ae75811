// Which of the lines that apply to a name win.

import { usesCommandAfterNoJump } from './dialect';
import { slotOf } from './keywords';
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
  readonly doubts: Directive[];
}

export function isNone(value: string): boolean {
  return value.length === 4 && value.toLowerCase() === 'none';
}

function beats(winner: Directive, later: Directive, config: Config): boolean {
  if (winner.keyword.addsUp) return winner.keyword.key === later.keyword.key && winner.value === later.value;
  if (winner.keyword.key === later.keyword.key) return true;
  if (slotOf(winner.keyword) !== slotOf(later.keyword)) return false;
  const isOffSwitch = winner.keyword.key === 'proxyjump' && isNone(winner.value);
  return !isOffSwitch || !usesCommandAfterNoJump(config.machine);
}

/** The line among `winners` that keeps `later` from counting. */
export function beatenBy(winners: readonly Directive[], later: Directive, config: Config): Directive | undefined {
  for (const winner of winners) if (beats(winner, later, config)) return winner;
  return undefined;
}

/** With `key`, only that keyword is worked out. */
export function settingsOf(resolution: Resolution, key?: string): Settings {
  const { config, runs, undecided, finalPassFrom } = resolution;
  const winners: Directive[] = [];
  const doubts: Directive[] = [];
  for (let at = 0; at < runs.length; at++) {
    const run = runs[at] as Run;
    const outcome = undecided?.has(run) ? doubts : winners;
    for (const directive of run.directives) {
      const { keyword } = directive;
      if (key !== undefined && keyword.key !== key) continue;
      // ssh fixes the hostname between its two passes.
      if (at >= finalPassFrom && keyword.key === 'hostname') continue;
      if (!beatenBy(winners, directive, config) && !valueFault(directive, config.machine)) outcome.push(directive);
    }
  }
  return { winners, doubts };
}

export function winnerOf(settings: Settings, key: string): Directive | undefined {
  const { winners } = settings;
  for (let at = 0; at < winners.length; at++) if (winners[at]?.keyword.key === key) return winners[at];
  return undefined;
}

export function expandHostname(value: string, name: string): string {
  return value.includes('%') ? value.replace(/%[%h]/g, (token) => (token === '%h' ? name : '%')) : value;
}
