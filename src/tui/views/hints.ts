import { ACCENT, DIM, type Line, lineWidth, type Span } from '../line';
import type { Hint } from '../state';

/** As many as fit. The last `kept` stay, and those before them go from the right. */
export function hintLine(hints: readonly Hint[], width: number, kept = 1): Line {
  const lineOf = (shown: readonly Hint[], gap: string): Line =>
    shown.flatMap(([key, label], at): Span[] => [[at ? gap : ' '], [key, ACCENT], [` ${label}`, DIM]]);
  let shown = hints.filter(([key]) => key);
  while (shown.length > kept && lineWidth(lineOf(shown, '  ')) > width) shown = shown.toSpliced(-kept - 1, 1);
  return lineOf(shown, lineWidth(lineOf(shown, '   ')) > width ? '  ' : '   ');
}

/** The last line of a text that does not fit, with the key that shows it whole. */
export function moreLine(key: string): Line {
  return key
    ? [
        ['… ', DIM],
        [key, ACCENT],
        [' shows all', DIM],
      ]
    : [['…', DIM]];
}
