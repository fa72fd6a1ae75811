import { eastAsianWidth } from 'get-east-asian-width';

// Latin letters, punctuation, arrows, box lines and the table's own symbols: one code unit, one cell.
const ONE_CELL_EACH = /^[\x20-\x7e\xa0-\xac\xae-\u02ff\u2010-\u2027\u2190-\u21ff\u2500-\u25fc\u2713\u2715]*$/;

// Unicode classes and the segmenter cost milliseconds to set up, and most text needs neither.
let unicode: { segmenter: Intl.Segmenter; invisible: RegExp; emoji: RegExp } | undefined;

function unicodeTools(): NonNullable<typeof unicode> {
  const anyOf = (...classes: string[]): string => `[${classes.map((name) => `\\p{${name}}`).join('')}]`;
  unicode ??= {
    segmenter: new Intl.Segmenter(),
    invisible: new RegExp(`^${anyOf('Mn', 'Me', 'Cf')}+$`, 'u'),
    emoji: new RegExp(`^${anyOf('Emoji_Presentation')}|^${anyOf('Emoji')}\ufe0f`, 'u'),
  };
  return unicode;
}

/** The text as the characters that a reader sees. */
export function graphemes(text: string): string[] {
  if (ONE_CELL_EACH.test(text)) return text.split('');
  return Array.from(unicodeTools().segmenter.segment(text), ({ segment }) => segment);
}

export function graphemeWidth(grapheme: string): number {
  if (ONE_CELL_EACH.test(grapheme)) return 1;
  const { invisible, emoji } = unicodeTools();
  if (invisible.test(grapheme)) return 0;
  return emoji.test(grapheme) ? 2 : eastAsianWidth(grapheme.codePointAt(0) ?? 0);
}

export function widthOf(text: string): number {
  if (ONE_CELL_EACH.test(text)) return text.length;
  return graphemes(text).reduce((sum, grapheme) => sum + graphemeWidth(grapheme), 0);
}

/** The longest start of the text that fits in `width` cells. */
export function headOf(text: string, width: number): string {
  if (ONE_CELL_EACH.test(text)) return text.slice(0, Math.max(0, width));
  let head = '';
  let used = 0;
  for (const { segment } of unicodeTools().segmenter.segment(text)) {
    used += graphemeWidth(segment);
    if (used > width) break;
    head += segment;
  }
  return head;
}

export function padded(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - widthOf(text)));
}

/** The width of a column that holds the texts, up to `most`. */
export function widestOf(texts: readonly string[], most: number): number {
  return texts.reduce((widest, text) => Math.min(most, Math.max(widest, widthOf(text))), 0);
}
