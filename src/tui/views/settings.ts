// A host's settings in three columns: keyword, value and origin. What is too long wraps within its column.

import { DIM, fit, type Line, lineWidth, type Span, spaces, wrap } from '../line';

export interface SettingRow {
  readonly keyword: Span;
  readonly value: Span;
  /** Ways to say where it comes from, the fullest first. Every row has as many. */
  readonly origins: readonly string[];
}

const GAP = 2;
/** An origin is said more briefly before values get less room than this. */
const ROOM_FOR_VALUES = 22;

const widest = (spans: readonly Span[], most = Infinity): number =>
  spans.map((span) => lineWidth([span])).reduce((soFar, width) => (width > most ? soFar : Math.max(soFar, width)), 0);

/** In pieces that end at a separator, so that a path or a name wraps between its parts. */
const inParts = ([text, style]: Span): Line => text.split(/(?<=[/,.@])/).map((part): Span => [part, style]);

function cellLines(span: Span, width: number): Line[] {
  const hasLongWord = span[0].split(' ').some((word) => lineWidth([[word]]) > width);
  return wrap(hasLongWord ? inParts(span) : [span], width);
}

export function settingLines(rows: readonly SettingRow[], width: number): Line[] {
  const keywords = rows.map(({ keyword }) => keyword);
  const keywordWidth = Math.max(4, widest(keywords, width >= 70 ? 24 : width >= 40 ? 12 : 8)) + GAP;
  const longestValue = widest(rows.map(({ value }) => value));
  const room = width - keywordWidth - GAP;
  const forms = (rows[0]?.origins ?? []).map((_, form) => rows.map(({ origins }): Span => [origins[form] ?? '', DIM]));
  const origins =
    forms.find((form) => room - widest(form) >= Math.min(longestValue, ROOM_FOR_VALUES)) ?? forms.at(-1) ?? [];
  const originWidth = Math.min(widest(origins), Math.max(room >> 1, room - Math.min(longestValue, ROOM_FOR_VALUES)));
  // A keyword that is wider than its column reaches into the values'.
  const valueWidth = Math.min(room - originWidth, Math.max(longestValue, widest(keywords) + 5 - keywordWidth));
  const leftWidth = keywordWidth + valueWidth;
  return rows.flatMap(({ keyword, value }, at) => {
    const isLong = lineWidth([keyword]) + GAP > keywordWidth;
    const values = cellLines(value, valueWidth);
    const indented = values.map((line): Line => [spaces(keywordWidth), ...line]);
    let left = indented.with(0, [...fit([keyword], keywordWidth), ...(values[0] ?? [])]);
    if (isLong) {
      const together: Line = [keyword, [' '], value];
      left = lineWidth(together) <= leftWidth ? [together] : [...wrap([keyword], leftWidth), ...indented];
    }
    const right = cellLines(origins[at] ?? [''], originWidth);
    return Array.from(
      { length: Math.max(left.length, right.length) },
      (_, y): Line => [...fit(left[y] ?? [], leftWidth + GAP), ...(right[y] ?? [])],
    );
  });
}
