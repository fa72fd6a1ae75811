// A host's settings in three columns: keyword, value and origin. What is too long wraps within its column.

import { DIM, fit, type Line, lineWidth, type Span, spaces, wrap } from '../line';

export interface SettingRow {
  readonly keyword: Span;
  readonly value: Span;
  /** Ways to say where it comes from, each a list of lines, the widest first. Every row has as many. */
  readonly origins: readonly (readonly string[])[];
}

const GAP = 2;
/** An origin is said more briefly before values get less room than this. */
const ROOM_FOR_VALUES = 24;
const USUAL_KEYWORD = 'IdentityFile'.length;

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
  const longestValue = widest(rows.map(({ value }) => value));
  const leastForValues = Math.min(longestValue, ROOM_FOR_VALUES);
  const forms = (rows[0]?.origins ?? []).map((_, form) => {
    const cells = rows.map(({ origins }) => (origins[form] ?? []).map((text): Span => [text, DIM]));
    return { cells, width: widest(cells.flat()) };
  });
  const spareBeside = (form: { width: number } | undefined): number =>
    width - 2 * GAP - leastForValues - (form?.width ?? 0);
  // Origins are shortened before the usual keywords lose their column, but not for the sake of long ones.
  const usual = width >= 40 ? USUAL_KEYWORD : 'HostName'.length;
  const form = forms.find((each) => spareBeside(each) >= widest(keywords, width >= 70 ? 24 : usual)) ?? forms.at(-1);
  const keywordWidth = Math.max(4, widest(keywords, Math.max(usual, spareBeside(form)))) + GAP;
  const room = width - keywordWidth - GAP;
  const originWidth = Math.min(form?.width ?? 0, Math.max(room >> 1, room - leastForValues));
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
    const right = (form?.cells[at] ?? []).flatMap((part) => cellLines(part, originWidth));
    return Array.from(
      { length: Math.max(left.length, right.length) },
      (_, y): Line => [...fit(left[y] ?? [], leftWidth + GAP), ...(right[y] ?? [])],
    );
  });
}
